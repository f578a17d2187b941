# The headless Service's name has an address for each ready worker.
workers:
  - addresses: ["worker:7001"]
policy:
  type: auto
