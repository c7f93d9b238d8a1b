# @package _global_
description: "Kazakovtsev and Antamoshkin's table, on the data that is still to be had"
grid:
  rows:
    - {instance: breast_cancer, p: 20, budget.seconds: 5}
    - {instance: ionosphere, p: 10, budget.seconds: 4}
    - {instance: birch3, p: 100, budget.seconds: 60}
    - {instance: bridge, p: 100, budget.seconds: 60}  # for MissAmerica1, also in 16 dimensions
    - {instance: uniform_500_d3, problem: weber, metric: angular, p: 20, budget.seconds: 4}
  methods:
    - {solver: "alt,ga_mix,ga_ghfp,ga_classic", solver.init: kmeans++, seed: range(30)}
    - {solver: "gh,gl", solver.alpha: [0.25, 0.001], solver.beta: [0.5, 1, 3], seed: range(30)}
    - {solver: gh_adaptive, solver.alpha: [0.25, 0.001], seed: range(30)}
    - {solver: "ibc,gh_deterministic", solver.alpha: [0.25, 0.001]}
    # These are not in the paper.
    - {solver: ga_mix, solver.keeps_shared: false, seed: range(30)}
    - {solver: ga_mix, solver.population: 100, seed: range(30)}
    - {solver: gl, solver.fitness: direct, seed: range(30)}
paper:
  - table: "Kazakovtsev and Antamoshkin's table"
    about: >-
      A dash is a run that the paper's method did not finish in its time. A method that has no alpha
      stands under 0.25. bridge and uniform_500_d3 stand in for data that is lost, and have no
      figures to compare with.
    entries:
      - row: "ALA"
        title: alpha=0.25
        run: {solver: alt}
        objective: {breast_cancer: 184.1, ionosphere: 2530.40, birch3: 3.825e+13}
        deviation: {}
      - row: "GA-MIX"
        title: alpha=0.25
        run: {solver: ga_mix, solver.keeps_shared: null, solver.population: 15}
        objective: {breast_cancer: 172.81, ionosphere: 2526.77, birch3: 3.886e+13}
        deviation: {breast_cancer: 0.3650, ionosphere: 0.0257, birch3: 5.155e+11}
      - row: "GA-GHFP"
        title: alpha=0.25
        run: {solver: ga_ghfp}
        objective: {breast_cancer: 172.62, ionosphere: 2527.00, birch3: 3.751e+13}
        deviation: {breast_cancer: 0.0787, ionosphere: 0.0082, birch3: 0.878e+11}
      - row: "GA-classic"
        title: alpha=0.25
        run: {solver: ga_classic}
        objective: {breast_cancer: 182.98, ionosphere: 2526.93, birch3: null}
        deviation: {breast_cancer: 1.0415, ionosphere: 0.1302}
      - row: "IBC"
        title: alpha=0.25
        run: {solver: ibc}
        objective: {birch3: null}
        deviation: {}
      - row: "Determ. GH"
        title: alpha=0.25
        run: {solver: gh_deterministic, solver.alpha: 0.25}
        objective: {breast_cancer: 175.2, ionosphere: 2531.03, birch3: null}
        deviation: {}
      - row: "Determ. GH"
        title: alpha=0.001
        run: {solver: gh_deterministic, solver.alpha: 0.001}
        objective: {breast_cancer: 175.7, ionosphere: 2533.31, birch3: null}
        deviation: {}
      - row: "GH, beta=0.5"
        title: alpha=0.25
        run: {solver: gh, solver.alpha: 0.25, solver.beta: 0.5}
        objective: {breast_cancer: 181.95, ionosphere: 2526.81, birch3: 3.832e+13}
        deviation: {breast_cancer: 0.816, ionosphere: 0.0286, birch3: 5.359e+11}
      - row: "GH, beta=0.5"
        title: alpha=0.001
        run: {solver: gh, solver.alpha: 0.001, solver.beta: 0.5}
        objective: {breast_cancer: 181.62, ionosphere: 2526.79, birch3: 3.735e+13}
        deviation: {breast_cancer: 0.453, ionosphere: 0.0222, birch3: 0.759e+11}
      - row: "GH, beta=1"
        title: alpha=0.25
        run: {solver: gh, solver.alpha: 0.25, solver.beta: 1}
        objective: {breast_cancer: 177.10, ionosphere: 2526.85, birch3: 3.827e+13}
        deviation: {breast_cancer: 1.108, ionosphere: 0.0816, birch3: 4.017e+11}
      - row: "GH, beta=1"
        title: alpha=0.001
        run: {solver: gh, solver.alpha: 0.001, solver.beta: 1}
        objective: {breast_cancer: 177.77, ionosphere: 2526.81, birch3: null}
        deviation: {breast_cancer: 0.513, ionosphere: 0.0222}
      - row: "GH, beta=3"
        title: alpha=0.25
        run: {solver: gh, solver.alpha: 0.25, solver.beta: 3}
        objective: {breast_cancer: 175.00, ionosphere: 2526.86, birch3: null}
        deviation: {breast_cancer: 0.155, ionosphere: 0.0821}
      - row: "GH, beta=3"
        title: alpha=0.001
        run: {solver: gh, solver.alpha: 0.001, solver.beta: 3}
        objective: {breast_cancer: 175.63, ionosphere: 2526.92, birch3: null}
        deviation: {breast_cancer: 0.755, ionosphere: 0.1100}
      - row: "GL, beta=0.5"
        title: alpha=0.25
        run: {solver: gl, solver.alpha: 0.25, solver.beta: 0.5, solver.fitness: null}
        objective: {breast_cancer: 183.93, ionosphere: 2528.02, birch3: null}
        deviation: {breast_cancer: 0.859, ionosphere: 0.4523}
      - row: "GL, beta=0.5"
        title: alpha=0.001
        run: {solver: gl, solver.alpha: 0.001, solver.beta: 0.5, solver.fitness: null}
        objective: {breast_cancer: 184.43, ionosphere: 2527.83, birch3: null}
        deviation: {breast_cancer: 2.312, ionosphere: 0.5249}
      - row: "GL, beta=1"
        title: alpha=0.25
        run: {solver: gl, solver.alpha: 0.25, solver.beta: 1, solver.fitness: null}
        objective: {breast_cancer: 181.43, ionosphere: 2528.33, birch3: null}
        deviation: {breast_cancer: 3.163, ionosphere: 0.9843}
      - row: "GL, beta=1"
        title: alpha=0.001
        run: {solver: gl, solver.alpha: 0.001, solver.beta: 1, solver.fitness: null}
        objective: {breast_cancer: 181.60, ionosphere: 2527.92, birch3: null}
        deviation: {breast_cancer: 1.012, ionosphere: 0.7072}
      - row: "GL, beta=3"
        title: alpha=0.25
        run: {solver: gl, solver.alpha: 0.25, solver.beta: 3, solver.fitness: null}
        objective: {breast_cancer: null, ionosphere: 2528.99, birch3: null}
        deviation: {ionosphere: 1.0165}
      - row: "GL, beta=3"
        title: alpha=0.001
        run: {solver: gl, solver.alpha: 0.001, solver.beta: 3, solver.fitness: null}
        objective: {breast_cancer: null, ionosphere: 2529.99, birch3: null}
        deviation: {ionosphere: 0.8595}
      - row: "GH adapt."
        title: alpha=0.25
        run: {solver: gh_adaptive, solver.alpha: 0.25}
        objective: {breast_cancer: 175.39, ionosphere: 2526.79, birch3: 3.772e+13}
        deviation: {breast_cancer: 1.741, ionosphere: 0.0231, birch3: 3.802e+11}
      - row: "GH adapt."
        title: alpha=0.001
        run: {solver: gh_adaptive, solver.alpha: 0.001}
        objective: {breast_cancer: 175.67, ionosphere: 2526.79, birch3: 3.722e+13}
        deviation: {breast_cancer: 0.468, ionosphere: 0.0205, birch3: 0.216e+11}
      - row: "GA-MIX, keeps_shared=false"
        title: alpha=0.25
        run: {solver: ga_mix, solver.keeps_shared: false}
        objective: {}
        deviation: {}
      - row: "GA-MIX, population=100"
        title: alpha=0.25
        run: {solver: ga_mix, solver.population: 100}
        objective: {}
        deviation: {}
      - row: "GL, beta=1, fitness=direct"
        title: alpha=0.25
        run: {solver: gl, solver.fitness: direct}
        objective: {}
        deviation: {}
