# POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up --build
# With a warehouse, also set REDIS_PASSWORD (letters and digits, as it goes into a URL) and add --profile warehouse.
name: pg-forecast

x-build: &build
  context: ..
  dockerfile: docker/Dockerfile

services:
  postgres:
    image: postgres:18
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      POSTGRES_INITDB_ARGS: --auth-host=scram-sha-256
    volumes:
      - data:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]
      interval: 2s
      retries: 30
    restart: unless-stopped

  proxy:
    build: *build
    environment:
      PG_FORECAST_UPSTREAM: postgres://postgres:5432
      PG_FORECAST_METRICS_PORT: "9464"
      # Empty, and so unset, without a Redis password.
      PG_FORECAST_REDIS: ${REDIS_PASSWORD:+redis://:${REDIS_PASSWORD}@redis:6379}
    ports:
      - 127.0.0.1:6543:6543
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/health').then((reply) => process.exit(reply.ok ? 0 : 1))"]
    # Longer than the proxy's drain timeout.
    stop_grace_period: 30s
    read_only: true
    restart: unless-stopped

  redis:
    profiles: [warehouse]
    image: redis:7
    environment:
      REDIS_PASSWORD: ${REDIS_PASSWORD:-}
    user: redis
    # The check is the shell's, because Compose would make it even with the profile off. Nothing is saved to disk.
    command:
      - sh
      - -c
      - exec redis-server --requirepass "$${REDIS_PASSWORD:?set REDIS_PASSWORD}" --save "" --maxmemory-policy noeviction
    restart: unless-stopped

  worker:
    profiles: [warehouse]
    build: *build
    command: [worker, --warehouse, training]
    environment:
      PG_FORECAST_REDIS: redis://:${REDIS_PASSWORD:-}@redis:6379
    depends_on: [redis]
    deploy:
      replicas: 2
    read_only: true
    restart: unless-stopped

volumes:
  data:
