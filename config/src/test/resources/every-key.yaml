# Scenarios that between them use every key of the schema. ScenarioSchemaTest reads each as a dispatcher would.
name: Worker processes in classes
seed: 2
dispatchers: 2
let: {t: 10ms}
workers:
  - count: 2
    service: exp($t)
    slots: 4
    cores: 2
    sharing: equal
    spells: [{gap: exp(3s), length: "uniform(100ms, 300ms)", speed: 0%}]
classes: [{name: A, share: 40%, workers: [1]}, {name: B, share: 0.6, workers: [1, 2]}]
discipline: primaries-first
job_size: const(1)
policy: {type: fork}
cancel: {reaches: running, delay: 1ms, paid_by: losers}
network: {delay: 50us}
queue_limit: 1000
load: {rate: 100, arrivals: constant, jobs: 1e4, warmup: 100, timeout: 5s, repeats: 2}
sweep: {}
---
workers: [{addresses: ["a:7001", "b:7001", "c:7001", "d:7001"]}]
replicas: 3
policy: {type: fork, copies: 3, keep: 2, need: 2, placement: peak-ewma}
load: {rate: [{rate: 100, for: 10s}]}
---
pools:
  delayed:
    workers: [{count: 3}]
    replicas: 2
    policy: {type: fork, delays: [p95], chance: 30%, budget: 10%, rollout: 50%}
    cancel: {reaches: queued}
    queue_limit: 100
load: {pool: delayed, duration: 10s}
---
workers: [{count: 3}]
policy: {type: upfront, groups: [[1], [2, 3]]}
pools:
  aged:
    workers: [{addresses: ["a:7001", "b:7001"]}]
    policy: {type: adarep, after: [10ms]}
  classed:
    workers: [{addresses: ["c:7001"]}]
    policy: {type: fork}
    classes: [{name: A, share: 1, workers: [1]}]
    discipline: least-redundant-first
---
workers:
  - urls: [h2c://a:9000, h2c://b:9000]
policy: {retry_budget: 20%}
pools:
  search:
    workers:
      - urls: [https://a.example/openai/v1]
        host: url
        headers:
          Authorization: {env: PATH, scheme: Bearer}
          X-Key: {file: secret.txt}
          X-Plain: text
        replace_json: {/model: small}
        weight: 3
        many_servers: true
      - urls: [https://b.example]
        backup: true
    health: /healthz
http:
  timeout: 10s
  idle_timeout: 30s
  backend_idle_timeout: 1s
  replay_limit: 256KiB
  health: {grpc: shop.Cart}
  access_log: access.log
  repeatable: true
  trusted_proxies: [10.0.0.0/8]
  proxy_protocol: true
  on_client_close: cancel
  early_hints: false
  grpc_timeout: 5s
  max_grpc_timeout: 1m
  routes:
    - name: reads
      host: api.example
      path: /rpc
      methods: [POST]
      body: {json: /method, in: [eth_call]}
      pool: search
      replicate: true
      timeout: 5s
      key: {query: user}
      win_at: first-data
      hold_limit: 64KiB
      fails_on: {status: [5xx, 429], json: /error/code, in: [-32005]}
    - {path: /shop.Cart, key: {header: X-User}, fails_on: {grpc_status: [INTERNAL]}}
    - {path: /basket, key: {cookie: session}}
    - {path: /files, key: path}
