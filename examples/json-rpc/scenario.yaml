# Served by ./demo, which starts the mock providers and puts their URLs here.
name: Three JSON-RPC providers
workers:
  - urls: [http://127.0.0.1:9001, http://127.0.0.1:9002, http://127.0.0.1:9003]
    host: url
http:
  routes:
    # Every call is a POST, so only its body tells a read from a write. What is not listed here runs once.
    - name: reads
      body: {json: /method, in: [eth_call, eth_getBalance, eth_blockNumber]}
      replicate: true
      timeout: 5s
      fails_on: {json: /error} # an error within a 200 loses
