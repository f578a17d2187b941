workers:
  - {urls: [http://a:9000, https://b:9443], service: exp(10ms), slots: 8}
cancel: {reaches: queued}
load: {rate: 10}
http:
  timeout: 2s
  idle_timeout: 90s
  replay_limit: 256KiB
  health: /healthz
  access_log: access.jsonl
  repeatable: true
  routes:
    - {path: /_search, methods: [POST], replicate: true}
    - {path: /export, replicate: false}
