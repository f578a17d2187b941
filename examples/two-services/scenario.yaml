# Served by ./demo, which starts the servers and puts their URLs here.
name: Two services with sticky keys
pools:
  profiles:
    workers:
      - urls: [http://127.0.0.1:9001, http://127.0.0.1:9002, http://127.0.0.1:9003]
    replicas: 2 # a user's own server, and one more for extra copies and failover
  search:
    workers:
      - urls: [http://127.0.0.1:9004, http://127.0.0.1:9005, http://127.0.0.1:9006]
http:
  routes:
    - {path: /profile, pool: profiles, key: {query: user}}
    - {path: /search, pool: search, timeout: 2s}
