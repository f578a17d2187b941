# Joshi and Kaushal, Fig. 4, left.
name: Two unequal workers, one with a Pareto tail
let: {alpha: 2}
workers:
  - service: 5ms + exp(10ms)
  - service: pareto(5ms, $alpha)
load: {rate: saturated, jobs: 200000}
sweep:
  policy.type: [norep, fullrep]
  let.alpha: [1.1, 1.2, 1.35, 1.5, 2, 2.5, 3]
