# @package _global_
description: auto on every family of questions, for a comparison with a release
# `python -m benchmarks comparison` writes the files that are named here, and runs it.
# No search was tuned on the last case of a family. Memory is measured on the first.
workers: 1
grid:
  budgets:
    - {budget.seconds: 1, seed: range(5)}
    - {seed: range(3)}
  families:
    - p-median:
        - {instance: pcb3038, metric: euclidean_floor, p: 300}
        - {instance: pmed40}
        - {instance: vm1748.tsp, metric: euclidean_floor, p: 40}
    - large p-median:
        - {instance: usa13509, p: 3}
        - {instance: gaussian_60000_k300_s7, p: 30}
    - k-means:
        - {instance: birch3, problem: kmeans, p: 100}
        - {instance: u1060, problem: kmeans, p: 100}
        - {instance: uniform_1500_d5_s7, problem: kmeans, p: 30}
    - Weber and k-medians:
        - {instance: u1060, problem: weber, p: 100}
        - {instance: ionosphere, problem: kmedians, p: 10}
        - {instance: vm1748.tsp, problem: weber, p: 40}
    - wide data:
        - {instance: gaussian_12000_d64_k400_s7, problem: kmeans, p: 60}
        - {instance: bridge, problem: kmeans, p: 256}
        - {instance: gaussian_8000_d32_k300_s7, p: 40}
    - capacitated:
        - {instance: sjc4a}
        - {instance: doni1}
        - {instance: uniform_1500_s7, capacity: 11, p: 150}
    - depots:
        - {instance: depots.csv, p: 16, capacity: 300000}
        - {instance: depots.csv, problem: weber, p: 8, capacity: 600000}
        - {instance: uniform_3000_s7, problem: cccp, metric: sqeuclidean, balanced: true, p: 20}
    - capacitated facility location:
        - {instance: i300_1}
        - {instance: yang_p6}
        - {instance: depots.csv, capacity: 200000, opening_cost: 2000000, split: true}
    - opening costs:
        - {instance: ga250a_1}
        - {instance: u1060, problem: kmeans, opening_cost: 20000000}
        - {instance: vm1748.tsp, opening_cost: 20000, unserved_cost: 1500}
    - longest trip:
        - {instance: swiss_towns, p: 40, max_distance: 25}
        - {instance: gaps.npy, metric: precomputed, p: 40}
    - maximal coverage:
        - {instance: san_francisco, p: 80}
        - {instance: vm1748.tsp, problem: maxcover, radius: 900, p: 30}
    - set covering:
        - {instance: u1060, problem: setcover, radius: 600}
        - {instance: vm1748.tsp, problem: setcover, radius: 900, coverage: 0.9}
    - p-center:
        - {instance: u1060, problem: pcenter, p: 70}
        - {instance: uniform_300_s7, problem: pcenter, opening_cost: 8}
    - networks:
        - {instance: city.csv, network: streets.csv, p: 30, capacity: 5200}
        - {instance: city.csv, network: streets.csv, p: 30}
        - {instance: andorra.osm.pbf, problem: maxcover, radius: 3, p: 15}
