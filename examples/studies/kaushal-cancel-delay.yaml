# Joshi and Kaushal, Example 1 with the cancel delay Δ of their model, which every copy of a replicated job pays.
name: What a slow cancel costs
workers:
  - service: const(20ms)
  - service: mix(90% const(10ms), 10% const(200ms))
cancel: {paid_by: all}
load: {rate: saturated, jobs: 100000}
sweep:
  policy:
    - {type: norep}
    - {type: fullrep}
    - {type: maxrate}
    - {type: adarep, after: {"2>1": 9ms}}
    - {type: optimal}
  cancel.delay: [0ms, 2ms, 5ms, 10ms, 20ms]
