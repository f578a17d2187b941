# Clusters of several sizes whose service times all have a mean of 10 ms. Made for `simulate`.
name: Auto against fixed policies
let: {service: exp(10ms), workers: 4, busy: 30%}
workers: [{count: $workers, service: $service}]
cancel: {delay: 500us}
load: {rate: "${busy * workers / 10ms}", jobs: 60000}
sweep:
  let.service, let.workers:
    - ["lognormal(4.87ms, 1.2)", 4]
    - ["pareto(5ms, 2)", 12]
    - ["mix(98% const(6ms), 2% const(206ms))", 4]
    - ["weibull(6.65ms, 0.6)", 24]
    - ["erlang(3, 10ms)", 12]
  let.busy: [30%, 75%]
  policy:
    - {type: auto}
    - {type: norep}
    - {type: upfront, copies: 2}
    - {type: upfront, copies: 4}
    - {type: fork, copies: 2, placement: shortest-queue}
    - {type: fork, copies: 3, placement: shortest-queue}
    - {type: fork, delays: [p90], placement: shortest-queue}
    - {type: adarep, after: [3ms, 6ms]}
    - {type: adarep, after: [7ms, 14ms]}
    - {type: adarep, after: [12ms, 24ms]}
    - {type: adarep, after: [20ms, 40ms]}
