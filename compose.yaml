# Untried: no container engine was at hand when this was written.
#
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 16)" >> .env    # once
#   docker compose up                                           # shows the set-up link
#
# Any settings of docs/settings.md go in .env too.
services:
  grantline:
    build: .
    restart: unless-stopped
    stop_grace_period: 1m
    ports: ["127.0.0.1:8080:8080"]
    env_file: [{ path: .env, required: false }]
    environment:
      DATABASE_URL: postgres://grantline:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/grantline
    volumes: [data:/var/lib/grantline]
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    stop_grace_period: 1m
    # Parallel queries need more than the default 64 MB.
    shm_size: 256mb
    environment:
      POSTGRES_USER: grantline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, grantline]
      interval: 2s
      retries: 30

volumes:
  data:
  postgres:
