# @package _global_
description: Four solvers place 10, 50 and 200 centers among the towns of Switzerland
grid:
  instance: swiss_towns
  p: 10,50,200
  solver: auto,alt,lss,mra
  seed: range(5)
  budget.seconds: 0.5
