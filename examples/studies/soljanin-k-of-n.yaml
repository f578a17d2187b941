# Joshi, Soljanin and Wornell, Figs. 16 and 17. Their unit of time is 10 ms here.
name: k answers of ten, between the bounds
workers: [{count: 10, service: "pareto(5ms, 2.5)"}]
policy: {type: fork, copies: 10}
load: {rate: 50, jobs: 20000}
sweep:
  policy.need: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
