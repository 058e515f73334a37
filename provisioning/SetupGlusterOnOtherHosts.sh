#!/bin/sh
# Joins the GlusterFS volume. Run it as root on every host of conf/host.conf but the first.
# Under sudo, $HOME is not the home of the account that install.sh was run as.
[ -n "$JAGUAR_HOME" ] || [ ! -d ~jaguar/jaguar ] || JAGUAR_HOME=~jaguar/jaguar
export JAGUAR_HOME
exec "$(dirname "$(readlink -f "$0")")/jaguar-provision.sh" setup-host other "$@"
