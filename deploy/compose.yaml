# Runs the job in ./job every night. See docs/operations.md.
services:
  stcli:
    build: ..
    image: stcli
    entrypoint: [every-day, "02:00", stcli]
    command: [run, stcli.toml, --log-format, json]
    # The owner of ./job.
    user: "${STCLI_USER:-1000:1000}"
    environment:
      TZ: UTC
    volumes:
      - ./job:/data
      - ./job/inbox:/data/inbox:ro
    read_only: true
    network_mode: none
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 4g
    restart: unless-stopped
    healthcheck:
      test: [CMD, stcli, status, --store, store, --max-age, 26h]
      interval: 1h
      start_period: 26h
