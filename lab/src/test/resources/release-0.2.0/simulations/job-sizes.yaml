seed: 20
workers: [{count: 4, service: "pareto(3ms, 2.2)"}]
job_size: uniform(0.5, 1.5)
network: {delay: 150us}
load: {rate: 120, jobs: 1500}
sweep:
  policy: [{type: upfront, copies: 2}, {type: maxrate}]
