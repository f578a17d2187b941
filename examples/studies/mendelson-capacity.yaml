# Mendelson, Fig. 1. A time slot is 1 ms.
name: Capacity against the copies d
workers: [{count: 10, service: "mix(90% const(10ms), 10% const(100ms))"}]
policy: {type: fork}
load: {rate: saturated, jobs: 100000}
sweep:
  policy.copies: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
