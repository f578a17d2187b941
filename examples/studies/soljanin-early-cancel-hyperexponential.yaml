# Joshi, Soljanin and Wornell, Fig. 8. Their unit of time is 5 ms here.
name: Early cancel against keeping copies, with a log-convex tail
workers: [{count: 4, service: "mix(10% exp(3.33ms), 90% exp(10ms))"}]
policy: {type: fork, copies: 4}
load: {jobs: 100000}
sweep:
  policy.keep: [1, 4]
  load.rate: [20, 100, 200, 300, 360]
