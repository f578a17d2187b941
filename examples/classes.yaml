# Jobs A and B can each use one worker, and jobs R both. The discipline decides who pays for R's second copy.
name: Who gains from redundancy?
workers:
  - count: 2
    service: exp(10ms)
classes:
  - {name: A, share: 0.3, workers: [1]}
  - {name: B, share: 0.1, workers: [2]}
  - {name: R, share: 0.6, workers: [1, 2]}
policy:
  type: fork
load:
  rate: 140
  jobs: 4000
sweep:
  discipline: [fifo, least-redundant-first, primaries-first]
