# Run by ./demo, which starts the servers and puts their URLs here.
name: Stalling gRPC servers, without and with hedging
workers:
  - urls: [h2c://127.0.0.1:9001, h2c://127.0.0.1:9002, h2c://127.0.0.1:9003]
http:
  routes:
    - {path: /demo.Catalog/Get, replicate: true}
load:
  rate: 300
  warmup: 1200
  jobs: 3000
sweep:
  policy.type: [norep, auto]
