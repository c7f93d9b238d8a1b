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
