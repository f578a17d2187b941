# Raaijmakers, Borst and Boxma, Figs. 3 to 5. One copy in K takes K × 10 ms, and the others no time.
name: Synchronicity and latency against the scale K
let: {K: 2, load: 0.5}
workers:
  - service: mix(${100% / K} const(${K * 10ms}), ${100% - 100% / K} const(0ms))
policy: {type: fork, copies: 2}
load: {rate: "${load * K / 10ms}", jobs: 200000}
sweep:
  workers.count: [2, 3, 4]
  let.K: [2, 5, 10, 20, 40]
