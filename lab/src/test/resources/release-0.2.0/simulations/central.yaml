seed: 14
workers:
  - {count: 2, service: "mix(90% const(4ms), 10% const(40ms))"}
  - {count: 1, service: "mix(50% const(4ms), 50% const(12ms))"}
load: {rate: 110, jobs: 1500}
sweep:
  policy:
    - {type: norep}
    - {type: fullrep}
    - {type: upfront, groups: [[1], [2, 3]]}
    - {type: adarep, after: [5ms, 9ms]}
    - {type: adarep, after: {"1>2": 5ms, "2>1": 6ms, "3>1": 5ms, "2,1>3": 9ms}}
    - {type: maxrate}
    - {type: optimal}
    - {type: adarep, after: [3ms], budget: 15%}
    - {type: maxrate, rollout: 50%}
    - {type: fullrep, budget: 60%, rollout: 70%}
