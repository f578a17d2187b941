# Mendelson, Fig. 1, with its arrivals: each millisecond brings one job or none.
name: Latency against load, with slotted arrivals
workers: [{count: 10, service: "mix(90% const(10ms), 10% const(100ms))"}]
policy: {type: fork}
load: {arrivals: slotted(1ms), jobs: 100000}
sweep:
  policy.copies: [1, 2, 3]
  load.rate: [100, 300, 400, 480, 540, 580, 640]
