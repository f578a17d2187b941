seed: 18
workers: [{count: 2, service: "mix(90% const(4ms), 10% const(40ms))"}]
load: {rate: saturated, jobs: 1500, warmup: 200}
sweep:
  policy: [{type: norep}, {type: fullrep}, {type: adarep, after: [5ms]}, {type: maxrate}, {type: optimal}, {type: fork, copies: 2}, {type: fork, delays: [p80]}]
