# Joshi, Soljanin and Wornell, Fig. 4. Their unit of time is 5 ms here.
name: Latency against cost, with a log-concave tail
let: {shift: 0ms, n: 1}
workers: [{count: $n, service: $shift + exp(10ms)}]
policy: {type: fork, copies: $n}
load: {rate: 50, jobs: 20000}
sweep:
  let.shift: [0ms, 2.5ms, 5ms]
  let.n: [1, 2, 3, 4, 6, 10]
