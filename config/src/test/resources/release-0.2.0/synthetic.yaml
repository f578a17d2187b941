name: Every key of a study on synthetic workers
seed: 7
let: {t: 10ms}
workers:
  - {count: 2, service: "exp($t)", slots: 4, cores: 2}
  - addresses: [host-a:7001, host-b:7001]
    service: mix(30% const(1ms), 20% uniform(2ms, 4ms), 20% erlang(2, 5ms), 10% pareto(1ms, 2.2), 10% lognormal(2ms, 1.1), 10% 500us + weibull(3ms, 0.7))
job_size: uniform(0.5, 1.5)
discipline: fifo
cancel: {reaches: running, delay: 200µs, paid_by: losers}
network: {delay: 50000ns}
queue_limit: 5000
load: {rate: "${70% * 4 / t}", arrivals: poisson, jobs: 500, warmup: 50, timeout: 1m, repeats: 2}
sweep:
  policy:
    - {type: fork, copies: 4, keep: 3, need: 2, placement: random, budget: 250%, rollout: 50%}
    - {type: fork, delays: [20ms, p99], placement: shortest-queue}
    - {type: fork, placement: groups}
    - {type: fork, placement: round-robin}
    - {type: fork, placement: power-of-two}
    - {type: norep}
    - {type: auto, budget: 0.1}
