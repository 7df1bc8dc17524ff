# One portal with PostgreSQL and Redis, for a proxy on this host that ends TLS.
services:
  portal:
    build: .
    ports: ["127.0.0.1:8000:8000"]
    environment:
      GRIDPOST_ENV: production
      GRIDPOST_ALLOWED_HOSTS: ${GRIDPOST_ALLOWED_HOSTS:?the site's name},localhost
      DATABASE_URL: postgres://gridpost:${POSTGRES_PASSWORD:?a password}@database/gridpost
      REDIS_URL: redis://broker/0
    volumes: ["home:/home/gridpost/home"]
    depends_on:
      database: { condition: service_healthy }
      broker: { condition: service_started }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/healthz')"]
      start_period: 1m
    restart: unless-stopped

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: gridpost
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --username, gridpost, --host, "127.0.0.1"]
      interval: 5s
    restart: unless-stopped

  broker:
    image: redis:7
    command: [redis-server, --save, ""]  # The database holds the work, so nothing here need last.
    restart: unless-stopped

volumes:
  home:
  database:
