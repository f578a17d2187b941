name: The auto policy on workers that stall, at 70% of what one copy can carry
let: {t: 10ms}
workers:
  - count: 4
    service: mix(95% ${0.4 * t} + exp(${0.15 * t}), 5% ${0.4 * t} + exp(${9.15 * t}))
load: {rate: "${70% * 4 / t}", duration: 20s, warmup: 4s}
