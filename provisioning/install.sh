#!/bin/sh
# Installs the server and every tool in $JAGUAR_HOME, which is ~/jaguar unless set.
exec "$(dirname "$(readlink -f "$0")")/jaguar-provision.sh" install "$@"
