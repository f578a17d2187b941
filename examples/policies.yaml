# Eight workers on which one job in twenty stalls, at half load, under most of the policies. Made for `simulate`.
name: Which policy for stalls?
workers:
  - count: 8
    service: 4ms + mix(95% exp(2ms), 5% exp(100ms))
cancel:
  delay: 200us
load:
  rate: 370
  jobs: 200000
sweep:
  policy:
    - {type: fork, copies: 1}
    - {type: fork, copies: 1, placement: power-of-two}
    - {type: norep}
    - {type: fork, copies: 2, keep: 1}
    - {type: fork, delays: [p90], budget: 15%}
    - {type: fork, copies: 2}
    - {type: fork, copies: 2, placement: shortest-queue}
    - {type: upfront, copies: 2}
    - {type: fullrep}
    - {type: adarep, after: [8ms, 16ms]}
    - {type: maxrate}
    - {type: auto}
