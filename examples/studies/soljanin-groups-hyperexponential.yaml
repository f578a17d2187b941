# Joshi, Soljanin and Wornell, Fig. 13. Their unit of time is 5 ms here.
name: Group size against load, with a log-convex tail
workers: [{count: 6, service: "mix(10% exp(3.33ms), 90% exp(10ms))"}]
policy: {type: fork, placement: groups}
load: {jobs: 50000}
sweep:
  policy.copies: [1, 2, 3, 6]
  load.rate: [20, 150, 300, 450, 550]
