# Joshi, Soljanin and Wornell, Fig. 21. Their unit of time is 10 ms here, so the limits are 20 ms of cost and 5 copies.
name: The general strategy, where copies are the limit
let: {r: 1}
workers: [{count: 10, service: "mix(50% exp(5ms), 50% 10ms + exp(6.67ms))"}]
policy: {type: fork, keep: $r}
load: {rate: 30, jobs: 20000}
sweep:
  policy.copies: [$r, 5]
  let.r: [1, 2, 3, 4, 5]
