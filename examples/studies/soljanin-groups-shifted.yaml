# Joshi, Soljanin and Wornell, Fig. 12. Their unit of time is 5 ms here.
name: Group size against load, with a log-concave tail
workers: [{count: 6, service: 5ms + exp(10ms)}]
policy: {type: fork, placement: groups}
load: {jobs: 50000}
sweep:
  policy.copies: [1, 2, 3, 6]
  load.rate: [10, 60, 120, 200, 260, 340]
