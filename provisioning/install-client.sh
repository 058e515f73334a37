#!/bin/sh
# Installs jag, genrand and jbench in $JAGUAR_HOME, which is ~/jaguar unless set.
exec "$(dirname "$(readlink -f "$0")")/jaguar-provision.sh" install --client "$@"
