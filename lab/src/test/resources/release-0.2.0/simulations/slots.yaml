seed: 15
workers:
  - {count: 2, service: "pareto(3ms, 2.2)", slots: 3, cores: 2}
  - {count: 2, service: "erlang(2, 9ms)", slots: 2}
job_size: uniform(0.5, 1.5)
network: {delay: 150us}
load: {rate: 120, jobs: 1500, arrivals: "lognormal(1, 0.9)"}
sweep:
  policy:
    - {type: norep}
    - {type: adarep, after: [7ms]}
    - {type: fork, copies: 2, keep: 1, placement: shortest-queue}
