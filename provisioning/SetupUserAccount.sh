#!/bin/sh
# Creates the user "jaguar". Run it as root.
exec "$(dirname "$(readlink -f "$0")")/jaguar-provision.sh" setup-account "$@"
