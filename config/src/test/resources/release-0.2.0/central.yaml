workers: [{count: 2, service: "mix(90% const(10ms), 10% const(50ms))"}]
cancel: {delay: 10ms, paid_by: all}
load: {rate: saturated}
sweep:
  policy:
    - {type: fullrep}
    - {type: upfront, copies: 2}
    - {type: upfront, groups: [[1, 2]]}
    - {type: adarep, after: [15ms]}
    - {type: adarep, after: {"2>1": 15ms}}
    - {type: maxrate}
    - {type: optimal}
