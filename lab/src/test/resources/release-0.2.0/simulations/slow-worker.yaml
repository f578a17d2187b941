# Worker 4 loses far more than 12 copies in a row, and now and then answers, so it leaves and rejoins the percentile.
seed: 12
workers:
  - {count: 3, service: "1ms + exp(2ms)", slots: 4}
  - {count: 1, service: "mix(96% const(400ms), 4% const(1ms))", slots: 4}
load: {rate: 100, jobs: 3000}
sweep:
  policy: [{type: fork, delays: [p70]}, {type: fork, delays: [p90]}, {type: fork, delays: [p60, p95], placement: round-robin}]
