# Joshi, Soljanin and Wornell, Fig. 14. Their unit of time is 5 ms here.
name: Groups against random placement, with a log-concave tail
workers: [{count: 6, service: 5ms + exp(10ms)}]
policy: {type: fork, copies: 3}
load: {jobs: 100000}
sweep:
  policy.placement: [groups, random]
  load.rate: [20, 80, 140, 180, 210]
