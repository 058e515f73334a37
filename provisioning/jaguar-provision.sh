#!/bin/sh
# Runs the jaguar-provision of the tarball or checkout that this script is in.
set -eu
program=$(dirname "$(readlink -f "$0")")/../dist/cli/jaguar-provision.js

if ! node -e 'const [major, minor] = process.versions.node.split(".").map(Number); process.exit(major * 100 + minor < 2019 ? 1 : 0)' 2>/dev/null; then
  echo 'Jaguar needs Node 20.19 or later, and there is none on PATH.' >&2
  exit 1
fi
if [ ! -f "$program" ]; then
  echo 'This checkout has not been built. Run "npm ci" in it first.' >&2
  exit 1
fi
exec node "$program" "$@"
