# Joshi and Kaushal, Fig. 9(b). For 9(c): --set 'workers.service=pareto(10ms, 2)' --set let.mean=20ms
name: Latency against load, for ten equal workers
let: {mean: 15ms, load: 10%}
workers: [{count: 10, service: 5ms + exp(10ms)}]
load: {rate: "${load * 10 / mean}", jobs: 20000}
sweep:
  policy:
    - {type: norep}
    - {type: fullrep}
    - {type: maxrate}
    - {type: adarep, after: [1ms, 2ms, 3ms, 4ms, 5ms, 6ms, 7ms, 8ms, 9ms]}
  let.load: [2%, 10%, 20%, 50%, 80%]
