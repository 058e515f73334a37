# One GlusterFS storage node. It holds nothing of the server, so an upgrade of Jaguar restarts no brick.
ARG BASE_IMAGE=node:20-bookworm-slim

FROM ${BASE_IMAGE} AS scripts
COPY jaguar-* /scripts/
RUN chmod 755 /scripts/*

FROM ${BASE_IMAGE} AS gluster
# Installing gives the node an identity, which every container made from the image would share.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends glusterfs-server openssl \
 && rm -rf /var/lib/apt/lists/* /var/lib/glusterd/glusterd.info /var/lib/glusterd/hooks
COPY --from=scripts /scripts/ /usr/local/bin/
# The socket has a directory to itself, so that another container can be given it.
RUN ln -s /run/glusterd/glusterd.socket /run/glusterd.socket

HEALTHCHECK --interval=10s --timeout=10s --start-period=30s --retries=3 CMD ["jaguar-volume", "health"]
ENTRYPOINT []
CMD ["jaguar-gluster"]
