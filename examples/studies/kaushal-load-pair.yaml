# Joshi and Kaushal, Fig. 9(a).
name: Latency against load, for a steady worker beside one that stalls
workers:
  - service: const(20ms)
  - service: mix(90% const(10ms), 10% const(200ms))
load: {jobs: 50000}
sweep:
  policy:
    - {type: norep}
    - {type: fullrep}
    - {type: maxrate}
    - {type: adarep, after: {"2>1": 9ms}}
  load.rate: [10, 30, 50, 65, 75, 105]
