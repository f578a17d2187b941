# Joshi, Soljanin and Wornell, Fig. 5. Their unit of time is 10 ms here.
name: Latency against cost, with a log-convex tail
let: {fast: 10ms, n: 1}
workers: [{count: $n, service: "mix(40% exp(20ms), 60% exp($fast))"}]
policy: {type: fork, copies: $n}
load: {rate: 50, jobs: 20000}
sweep:
  let.fast: [10ms, 6.67ms, 5ms]
  let.n: [1, 2, 3, 4, 6, 10]
