# Run by ./demo, which starts the backends and puts their URLs here.
name: Stalling HTTP backends, without and with replication
workers:
  - urls: [http://127.0.0.1:9001, http://127.0.0.1:9002, http://127.0.0.1:9003]
load:
  rate: 300
  warmup: 1200
  jobs: 3000
sweep:
  policy.type: [norep, auto]
