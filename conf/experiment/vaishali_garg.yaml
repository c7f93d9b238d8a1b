# @package _global_
description: "Vaishali and Garg, Table 1: KMA and GKMA on normal clusters of the paper's sizes"
# The paper's data is lost, and it gives no capacities. These leave a tenth of spare room.
grid:
  problem: cccp
  metric: sqeuclidean
  solver: kma,gkma
  seed: range(20)
  rows:
    - {instance: gaussian_50_k3, capacity: 19}
    - {instance: gaussian_100_k4, capacity: 28}
    - {instance: gaussian_200_k5, capacity: 44}
    - {instance: gaussian_300_k5, capacity: 66}
    - {instance: gaussian_400_k6, capacity: 74}
    - {instance: gaussian_500_k6, capacity: 92}
# The paper's mean costs, on its own data: only their ratio carries over.
paper:
  - run: {solver: kma}
    objective:
      gaussian_50_k3: 124.7836
      gaussian_100_k4: 243.6541
      gaussian_200_k5: 424.3237
      gaussian_300_k5: 617.2785
      gaussian_400_k6: 780.852
      gaussian_500_k6: 955.7227
  - run: {solver: gkma}
    objective:
      gaussian_50_k3: 61.3582
      gaussian_100_k4: 135.5576
      gaussian_200_k5: 216.0598
      gaussian_300_k5: 300.7694
      gaussian_400_k6: 384.2979
      gaussian_500_k6: 471.5655
