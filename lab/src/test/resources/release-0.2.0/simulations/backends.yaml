seed: 19
workers: [{urls: ["http://a:9000", "http://b:9000", "http://c:9000"], slots: 4, service: "mix(95% exp(5ms), 5% const(200ms))"}]
load: {rate: 200, jobs: 1500}
sweep:
  policy: [{type: fork, delays: [p90]}, {type: adarep, after: [20ms]}]
