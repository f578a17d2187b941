seed: 17
workers: [{count: 3, service: "2ms + exp(8ms)"}]
load: {rate: 400, duration: 4s, warmup: 500ms, arrivals: constant}
sweep:
  policy: [{type: norep}, {type: fork, copies: 2}, {type: fork, delays: [p90]}, {type: adarep, after: [15ms]}]
  load.timeout, queue_limit: [[60ms, 100000], [10s, 20]]
