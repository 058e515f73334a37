#!/bin/sh
# Creates and mounts the GlusterFS volume. Run it as root on the first host of conf/host.conf.
# Under sudo, $HOME is not the home of the account that install.sh was run as.
[ -n "$JAGUAR_HOME" ] || [ ! -d ~jaguar/jaguar ] || JAGUAR_HOME=~jaguar/jaguar
export JAGUAR_HOME
exec "$(dirname "$(readlink -f "$0")")/jaguar-provision.sh" setup-host first "$@"
