# @package _global_
description: "Vaishali and Garg, Table 1 and Figures 2 and 3: KMA and GKMA on normal clusters"
# The paper's data is lost, and it gives no capacities. These leave a tenth of spare room.
grid:
  seed: range(20)
  methods:
    - {solver: "kma,gkma"}
    - {solver: kma, solver.starts: 10}  # as many as GKMA has strings
  rows:
    - {instance: gaussian_50_k3, capacity: 19, problem: cccp, metric: sqeuclidean}
    - {instance: gaussian_100_k4, capacity: 28, problem: cccp, metric: sqeuclidean}
    - {instance: gaussian_200_k5, capacity: 44, problem: cccp, metric: sqeuclidean}
    - {instance: gaussian_300_k5, capacity: 66, problem: cccp, metric: sqeuclidean}
    - {instance: gaussian_400_k6, capacity: 74, problem: cccp, metric: sqeuclidean}
    - {instance: gaussian_500_k6, capacity: 92, problem: cccp, metric: sqeuclidean}
    - {instance: "gaussian_50_k3,gaussian_100_k4,gaussian_200_k5", problem: kmeans}
    - {instance: "gaussian_300_k5,gaussian_400_k6,gaussian_500_k6", problem: kmeans}
paper:
  - table: "Vaishali and Garg, Table 1"
    about: >-
      The paper's costs are on its own data, so only their ratio carries over. The rows of kmeans
      have no capacities.
    other_data: true
    entries:
      - title: KMA
        run: {solver: kma, solver.starts: null}
        objective: {gaussian_50_k3: 124.7836, gaussian_100_k4: 243.6541, gaussian_200_k5: 424.3237,
          gaussian_300_k5: 617.2785, gaussian_400_k6: 780.852, gaussian_500_k6: 955.7227}
        seconds: {gaussian_50_k3: 0.007, gaussian_100_k4: 0.008, gaussian_200_k5: 0.009,
          gaussian_300_k5: 0.009, gaussian_400_k6: 0.013, gaussian_500_k6: 0.014}
      - title: GKMA
        run: {solver: gkma}
        objective: {gaussian_50_k3: 61.3582, gaussian_100_k4: 135.5576, gaussian_200_k5: 216.0598,
          gaussian_300_k5: 300.7694, gaussian_400_k6: 384.2979, gaussian_500_k6: 471.5655}
        seconds: {gaussian_50_k3: 3.728, gaussian_100_k4: 4.326, gaussian_200_k5: 11.326,
          gaussian_300_k5: 14.842, gaussian_400_k6: 16.203, gaussian_500_k6: 18.647}
        against: {solver: kma, solver.starts: null}
        ratio: {gaussian_50_k3: 0.492, gaussian_100_k4: 0.556, gaussian_200_k5: 0.509,
          gaussian_300_k5: 0.487, gaussian_400_k6: 0.492, gaussian_500_k6: 0.493}
      - title: "KMA, 10 starts"
        run: {solver: kma, solver.starts: 10}
        against: {solver: kma, solver.starts: null}
        ratio: {}
  - {figure: "Vaishali and Garg, Figure 2", plot: progress, run: {problem: kmeans}, up_to: 100}
  - figure: "Vaishali and Garg, Figure 3a: KMA's worst run"
    plot: map
    run: {instance: gaussian_50_k3, problem: kmeans, solver: kma, solver.starts: null}
    worst: true
  - figure: "Vaishali and Garg, Figure 3b: GKMA's worst run"
    plot: map
    run: {instance: gaussian_50_k3, problem: kmeans, solver: gkma}
    worst: true
