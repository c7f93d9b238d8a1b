# @package _global_
description: "Taillard, Figure 1: Switzerland in 23 clusters"
grid: {instance: ch2863, problem: weber, p: 23, solver: cls, seed: range(5)}
paper:
  - {figure: "Taillard, Figure 1", plot: map, run: {solver: cls}}
