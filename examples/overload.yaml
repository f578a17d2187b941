# Three backends can serve 600 requests a second between them, and the dispatcher is not told so.
# The load rises to twice that, and then to five times. See docs/guides/overload.md.
workers:
  - urls: [http://a:9000, http://b:9000, http://c:9000]
    service: lognormal(9.23ms, 0.4)
    slots: 1024
    cores: 2
    sharing: equal
load:
  rate:
    - {rate: 300, for: 10s}
    - {rate: 1200, for: 15s}
    - {rate: 3000, for: 5s}
    - {rate: 300, for: 5s}
    - {rate: 300, for: 10s}
sweep:
  policy.type: [norep, auto]
