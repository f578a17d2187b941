# A dispatcher in front of the replicas of an HTTP service: see docs/guides/deployment.md.
name: hedgerow-proxy

services:
  # It has no token, since it would then refuse every request that lacks it.
  proxy:
    build: {context: .., dockerfile: deploy/Dockerfile}
    # The name has an address for each replica, and is looked up again as they come and go.
    command: [dispatcher, --http=0.0.0.0:8080, --admin=0.0.0.0:9100, "--backend=http://app:${APP_PORT:-80}"]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9100:9100"]
    # So that it drains before the replicas stop.
    depends_on: [app]
    restart: unless-stopped
    # A drain takes up to 25 s.
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, curl, --silent, --fail, "http://127.0.0.1:9100/readyz"]
      interval: 5s
      timeout: 3s
      start_period: 60s
    read_only: true
    # Netty loads its native transport from there.
    tmpfs: ["/tmp:exec,mode=1777"]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 512m

  app:
    image: ${APP_IMAGE:-nginx:stable}
    expose: ["${APP_PORT:-80}"]
    restart: unless-stopped
    deploy: {replicas: 3}
