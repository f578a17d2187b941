seed: 16
workers: [{count: 4, service: "1ms + exp(6ms)"}]
load: {rate: 110, jobs: 1500, arrivals: slotted(1ms)}
sweep:
  policy, cancel:
    - [{type: fork, copies: 2}, {reaches: none}]
    - [{type: fork, copies: 2}, {reaches: queued}]
    - [{type: fork, copies: 2}, {reaches: running, delay: 1ms}]
    - [{type: fork, delays: [p90]}, {reaches: queued}]
    - [{type: adarep, after: [8ms]}, {reaches: queued}]
    - [{type: adarep, after: [8ms]}, {delay: 1ms, paid_by: all}]
    - [{type: upfront, copies: 2}, {delay: 1ms, paid_by: losers}]
    - [{type: maxrate}, {delay: 500us, paid_by: all}]
