services:
  sandbox:
    build: .
    environment:
      - EPP_SANDBOX_DATABASE=postgres://epp:epp@postgres/epp
      - EPP_SANDBOX_DEMO=true
      # Your shell can name others. With an empty value there, it is one plain registry.
      - EPP_SANDBOX_PRESET=${EPP_SANDBOX_PRESET-verisign,eurid,sidn}
      - EPP_SANDBOX_PRIVATE_PORTS=7800-7831
    # On the host's loopback, since the registrars have their published passwords.
    ports:
      - "127.0.0.1:7700-7711:7700-7711"
      - "127.0.0.1:7800-7831:7800-7831"
      - "127.0.0.1:8700:8700"
    volumes:
      - sandbox:/data
    healthcheck:
      test: ["CMD", "epp-sandbox", "health"]
      interval: 5s
      timeout: 10s
      start_period: 10s
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    environment:
      - POSTGRES_USER=epp
      - POSTGRES_PASSWORD=epp
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new volume listens only on a socket.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=epp"]
      interval: 2s
      retries: 30

volumes:
  sandbox:
  postgres:
