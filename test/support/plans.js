import { makePlan } from '#dist/provision/plan/make-plan.js';
import { standaloneTopology } from '#dist/provision/topology/resolve-topology.js';

/** The plan of a topology whose other fields have their defaults, with Docker as the runtime. */
export function planOf(flags) {
  return makePlan(standaloneTopology({ flags }));
}

/** Hosts for a topology that is planned and never applied. */
export function hostsAt(...addresses) {
  return addresses.map((address) => ({ address }));
}

export const THREE_HOSTS = hostsAt('10.88.0.11', '10.88.0.12', '10.88.0.13');
