# PostgreSQL, two nodes and a simulated line. docs/administering/docker.md says how to make the secrets.

x-headend: &headend
  build: .
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-node: &node
  <<: *headend
  environment:
    HEADEND_DB: postgres://headend@postgres/headend
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    HEADEND_SECRET_KEY: ${HEADEND_SECRET_KEY:?set it in .env}
    HEADEND_ADMIN_TOKEN: ${HEADEND_ADMIN_TOKEN:?set it in .env}
    HEADEND_ADMIN_PASSWORD: ${HEADEND_ADMIN_PASSWORD:?set it in .env}
  depends_on:
    postgres:
      condition: service_healthy
  stop_grace_period: 30s
  ulimits:
    nofile: 65536

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: headend
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # By TCP, since the server that makes the database answers on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, headend]
      interval: 2s
      retries: 30

  node1:
    <<: *node
    command: [serve, --node, node1]
    ports: ["127.0.0.1:8102:8102"]

  node2:
    <<: *node
    command: [serve, --node, node2]
    ports: ["127.0.0.1:8103:8102"]

  sim:
    <<: *headend
    command: [sim, --listen, "0.0.0.0:4001", --meters, "10"]
    healthcheck:
      disable: true

volumes:
  postgres:
