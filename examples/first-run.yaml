# Four workers at 70% load. Theory gives a mean of 33.3 ms with one copy and 12.5 ms with two.
name: One copy beside two
workers:
  - count: 4
    service: exp(10ms)
policy:
  type: fork
load:
  rate: 280
  jobs: 4000
  warmup: 400
sweep:
  policy.copies: [1, 2]
