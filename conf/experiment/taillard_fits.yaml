# @package _global_
description: "Taillard, section 2.1: how the time of ALT grows with p and n"
grid:
  solver: alt
  solver.starts: 1
  seed: range(20)
  p: ["${n} // 5", "${n} // 4", "${n} // 3"]
  rows:
    - instance: uniform_600,uniform_1200,uniform_2400,uniform_4800,uniform_9400
      problem: kmeans,weber
    - instance: glob(pmed*,exclude=pmedcap*)
paper:
  - table: "Taillard, section 2.1"
    about: >-
      ALT's seconds as powers of p and of n, which the paper calls alpha and beta.
    entries:
      - row: SSC
        run: {solver: alt, problem: kmeans}
        fit: seconds
        p_exponent: 0.83
        n_exponent: 1.19
      - row: PMP
        run: {solver: alt, problem: pmedian}
        fit: seconds
        p_exponent: 0.7
        n_exponent: 1.23
      - row: MWP
        run: {solver: alt, problem: weber}
        fit: seconds
        p_exponent: 0.85
        n_exponent: 1.34
