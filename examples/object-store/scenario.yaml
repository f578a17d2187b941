# Served by ./demo, which starts the store and puts its URL here.
name: An object store behind one address
workers:
  - urls: [http://127.0.0.1:9000]
    many_servers: true # so a slow read gets a second copy at the same address, on another connection
