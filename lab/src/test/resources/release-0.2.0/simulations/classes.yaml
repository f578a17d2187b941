seed: 13
workers: [{count: 3, service: "weibull(8ms, 0.7)"}]
classes:
  - {name: A, share: 0.3, workers: [1]}
  - {name: B, share: 0.3, workers: [3, 2]}
  - {name: R, share: 0.4, workers: [1, 2, 3]}
policy: {type: fork}
load: {rate: 140, jobs: 1500}
sweep:
  discipline: [fifo, least-redundant-first, primaries-first]
