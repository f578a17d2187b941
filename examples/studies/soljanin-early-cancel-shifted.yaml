# Joshi, Soljanin and Wornell, Fig. 7. Their unit of time is 5 ms here.
name: Early cancel against keeping copies, with a log-concave tail
workers: [{count: 4, service: 10ms + exp(10ms)}]
policy: {type: fork, copies: 4}
load: {jobs: 50000}
sweep:
  policy.keep: [1, 4]
  load.rate: [10, 25, 40, 55, 70, 120, 170]
