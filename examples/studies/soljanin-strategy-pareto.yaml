# Joshi, Soljanin and Wornell, Fig. 20. Their unit of time is 5 ms here, so the limits are 25 ms of cost and 8 copies.
name: The general strategy, where cost is the limit
let: {r: 1}
workers: [{count: 10, service: "pareto(5ms, 2.2)"}]
policy: {type: fork, keep: $r}
load: {rate: 140, jobs: 50000}
sweep:
  policy.copies: [$r, 8]
  let.r: [1, 2, 3, 4, 5, 6, 8]
