# Raaijmakers, Borst and Boxma, Theorem 1. For a large K the capacity is K^(d − 1) / 10 ms, however many workers there are.
name: Capacity against the scale K and the copies d
let: {K: 2}
workers:
  - count: 4
    service: mix(${100% / K} const(${K * 10ms}), ${100% - 100% / K} const(0ms))
policy: {type: fork}
load: {rate: saturated, jobs: 300000}
sweep:
  policy.copies: [1, 2, 3]
  let.K: [2, 4, 8, 12]
