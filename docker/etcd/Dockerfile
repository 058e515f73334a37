# One etcd member, set up through etcd's own ETCD_* variables. Any image with etcd and etcdctl can replace it.
ARG BASE_IMAGE=node:20-bookworm-slim

FROM ${BASE_IMAGE} AS packages
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends etcd-server etcd-client

FROM ${BASE_IMAGE} AS etcd
COPY --from=packages /usr/bin/etcd /usr/bin/etcdctl /usr/local/bin/
RUN install -d -o 8888 -g 8888 -m 700 /var/lib/etcd

USER 8888:8888
HEALTHCHECK --interval=10s --timeout=10s --start-period=30s --retries=3 CMD ["etcdctl", "endpoint", "health"]
ENTRYPOINT []
CMD ["etcd", "--data-dir=/var/lib/etcd"]
