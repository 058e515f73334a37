# The Jaguar server and its commands. The context is the root of a checkout or an installed package.
# The base must be Debian or Ubuntu with Node 20.19 or later.
ARG BASE_IMAGE=node:20-bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY . .
# jaguar-provision sends the compiled program with its dependencies, so its builds need no npm registry.
RUN { [ -d dist ] || node scripts/build.js; } \
 && { [ -d node_modules ] || npm install --omit=dev --ignore-scripts --no-audit --no-fund; } \
 && node dist/provision/container/assemble.js \
 && chmod -R a+rX /opt/jaguar \
 && chmod 755 /opt/jaguar/docker/server/*

FROM ${BASE_IMAGE} AS server
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends glusterfs-client openssl \
 && rm -rf /var/lib/apt/lists/* \
 && groupadd --gid 8888 jaguar \
 && useradd --uid 8888 --gid jaguar --home-dir /var/lib/jaguar --shell /usr/sbin/nologin jaguar \
 && install -d -o jaguar -g jaguar -m 750 /var/lib/jaguar \
 && install -d /mnt/jaguar /var/lib/glusterd
COPY --from=build /opt/jaguar /opt/jaguar

ENV JAGUAR_HOME=/var/lib/jaguar PATH=/opt/jaguar/bin:/opt/jaguar/docker/server:$PATH
WORKDIR /var/lib/jaguar
USER jaguar
EXPOSE 8888
HEALTHCHECK --interval=5s --timeout=10s --start-period=60s --retries=3 CMD ["jaguar-health"]
ENTRYPOINT []
CMD ["jaguar-server"]
