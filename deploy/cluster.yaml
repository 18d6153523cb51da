# A scheduler, four workers and the nightly job, on a network that nothing else can reach.
# See docs/cluster.md.
x-common: &common
  build:
    context: ..
    args: { EXTRAS: "[cluster]" }
  image: stcli-cluster
  user: "${STCLI_USER:-1000:1000}"
  volumes: ["./job:/data"]
  networks: [cluster]

services:
  scheduler:
    <<: *common
    entrypoint: [dask, scheduler, --host, scheduler, --no-dashboard]
  worker:
    <<: *common
    entrypoint: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    deploy: { replicas: 4 }
  stcli:
    <<: *common
    entrypoint: [every-day, "02:00", stcli]
    command: [run, stcli.toml, --cluster, "tcp://scheduler:8786"]

networks:
  cluster: { internal: true }
