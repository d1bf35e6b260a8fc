# Three secured nodes and PostgreSQL on one machine. See docs/cluster.md.
name: pilm

# The database has an authority of its own, so that its certificate is no way into the cluster.
x-database-ca: &database-ca "./certs/database/ca.pem:/certs/database-ca.pem:ro"

x-node: &node
  image: pilm
  # node1 builds it for all three.
  pull_policy: never
  # A node sees this limit, and admits only the runs that fit.
  mem_limit: "${PILM_NODE_MEMORY:-4g}"
  restart: unless-stopped
  stop_grace_period: 60s
  # The key files can be read only by whoever made them.
  user: "${PILM_USER:?set PILM_USER to the output of id -u}"
  environment:
    PILM_STORE: "postgresql://pilm:${PILM_DB_PASSWORD:?set PILM_DB_PASSWORD to letters and digits}@database:5432/pilm?sslmode=verify-full&sslrootcert=/certs/database-ca.pem"
  depends_on:
    database: { condition: service_healthy }

services:
  database:
    image: postgres:17
    mem_limit: 2g
    restart: unless-stopped
    environment:
      POSTGRES_USER: pilm
      POSTGRES_PASSWORD: "${PILM_DB_PASSWORD:?set PILM_DB_PASSWORD to letters and digits}"
    # The server takes only a key that is its own.
    entrypoint: [sh, -c, "install -o postgres -m 600 /certs/server.pem /run/server.pem && exec docker-entrypoint.sh postgres -c ssl=on -c ssl_cert_file=/run/server.pem -c ssl_key_file=/run/server.pem"]
    volumes: ["database:/var/lib/postgresql/data", "./certs/database/node-database.pem:/certs/server.pem:ro"]
    healthcheck: { test: [CMD, pg_isready, -h, 127.0.0.1, -U, pilm], interval: 2s, retries: 30 }

  node1:
    <<: *node
    build: { context: .., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command: [node, --listen, "node1:4053", --http, "0.0.0.0:8051", --cert, /certs/node.pem, --ca, /certs/ca.pem, --token-file, /certs/token, --strict]
    ports: ["127.0.0.1:8051:8051"]
    volumes: ["./certs/node-node1.pem:/certs/node.pem:ro", "./certs/ca.pem:/certs/ca.pem:ro", "./certs/token:/certs/token:ro", *database-ca]

  node2:
    <<: *node
    command: [node, --listen, "node2:4053", --http, "0.0.0.0:8051", --cert, /certs/node.pem, --ca, /certs/ca.pem, --token-file, /certs/token, --strict]
    ports: ["127.0.0.1:8052:8051"]
    volumes: ["./certs/node-node2.pem:/certs/node.pem:ro", "./certs/ca.pem:/certs/ca.pem:ro", "./certs/token:/certs/token:ro", *database-ca]

  node3:
    <<: *node
    command: [node, --listen, "node3:4053", --http, "0.0.0.0:8051", --cert, /certs/node.pem, --ca, /certs/ca.pem, --token-file, /certs/token, --strict]
    ports: ["127.0.0.1:8053:8051"]
    volumes: ["./certs/node-node3.pem:/certs/node.pem:ro", "./certs/ca.pem:/certs/ca.pem:ro", "./certs/token:/certs/token:ro", *database-ca]

volumes:
  database: {}
