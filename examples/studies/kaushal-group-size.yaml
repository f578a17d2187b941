# Joshi and Kaushal, Fig. 5.
name: The best group size for capacity
workers: [{count: 10}]
policy: {type: upfront}
load: {rate: saturated, jobs: 100000}
sweep:
  workers.service:
    - 1ms + exp(10ms)
    - mix(60% exp(16.67ms), 40% exp(50ms))
    - 1ms + mix(60% exp(10ms), 40% exp(50ms))
    - pareto(5ms, 1.2)
  policy.copies: [1, 2, 5, 10]
