# The whole stack with worker processes, on one machine: see docs/guides/deployment.md.
name: hedgerow

x-hedgerow: &hedgerow
  build: {context: .., dockerfile: deploy/Dockerfile}
  environment:
    HEDGEROW_TOKEN: ${HEDGEROW_TOKEN:?set it to a secret, as from openssl rand -hex 32}
  read_only: true
  # Netty loads its native transport from there.
  tmpfs: ["/tmp:exec,mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 512m

x-server: &server
  <<: *hedgerow
  restart: unless-stopped
  # A drain takes up to 25 s.
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, curl, --silent, --fail, "http://127.0.0.1:9100/readyz"]
    interval: 5s
    timeout: 3s
    start_period: 60s

services:
  worker:
    <<: *server
    command: [worker, --listen=0.0.0.0:7001, --admin=0.0.0.0:9100, "--service=mix(95% exp(8ms), 5% exp(50ms))"]
    deploy: {replicas: 4}

  dispatcher:
    <<: *server
    # The name has an address for each worker, and is looked up again as they come and go.
    command: [dispatcher, --listen=0.0.0.0:7000, --admin=0.0.0.0:9100, --worker=worker:7001]
    ports: ["127.0.0.1:7000:7000", "127.0.0.1:9100:9100"]

  loadgen:
    <<: *hedgerow
    command: [loadgen, "dispatcher:7000", --rate=150, --warmup=5s, "--duration=${DURATION:-30m}", --admin=0.0.0.0:9100]
    depends_on:
      dispatcher: {condition: service_healthy}

  prometheus:
    image: prom/prometheus:v3.5.0
    command: [--config.file=/etc/prometheus/prometheus.yml]
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
