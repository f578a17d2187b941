# Joshi, Soljanin and Wornell, Fig. 10. Their unit of time is 5 ms here.
name: Latency against cost, for groups with a Pareto tail
workers: [{count: 12, service: "pareto(5ms, 2.2)"}]
policy: {type: fork, placement: groups}
load: {jobs: 50000}
sweep:
  load.rate: [10, 60, 150]
  policy.copies: [1, 2, 3, 4, 6, 12]
