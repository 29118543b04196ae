# Put API_KEYS and POSTGRES_PASSWORD into .env, then: docker compose up
services:
  shelfmark:
    build: .
    init: true
    ports: ['3000:3000']
    environment:
      API_KEYS: '${API_KEYS:?set it to name:role:secret}'
      DATABASE_URL: 'postgresql://shelfmark:${POSTGRES_PASSWORD}@postgres/shelfmark'
    depends_on:
      postgres: { condition: service_healthy }
    stop_grace_period: 40s
    restart: unless-stopped

  postgres:
    image: postgres:18
    shm_size: 1gb
    command: postgres -c shared_buffers=1GB -c work_mem=32MB -c max_wal_size=4GB -c random_page_cost=1.1
    environment:
      POSTGRES_USER: shelfmark
      POSTGRES_PASSWORD: '${POSTGRES_PASSWORD:?set it to letters and digits}'
      POSTGRES_INITDB_ARGS: --locale-provider=icu --icu-locale=und
    volumes: ['data:/var/lib/postgresql']
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=shelfmark']
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  data:
