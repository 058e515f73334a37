import { lookup } from 'node:dns/promises';
import { statSync } from 'node:fs';
import type { Home } from '../../server/config/home.js';
import { bindError } from '../host/ports.js';
import { makePlan } from '../plan/make-plan.js';
import type { ClusterPlan, VolumePlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { resolveTopology, standaloneTopology } from '../topology/resolve-topology.js';
import { readHostsFile } from '../topology/topology-file.js';

export const BARE_BRICK_DIRECTORY = '/var/lib/jaguar-bricks';

export type BarePlan = ClusterPlan & { readonly volume: VolumePlan };

/** The plan that `up` would make for the hosts of `conf/host.conf`, in the mode that CLUSTER_MODE chooses. */
export function bareHostsPlan(home: Home, arbiter = false): BarePlan {
  const hosts = readHostsFile(home.hostsFile).map(({ address }) => ({ address }));
  const mode = resolveTopology(home, {}).mode === 'distributed' ? 'distributed' : 'scalable';
  const plan = makePlan(standaloneTopology({ flags: { mode, hosts, storage: { arbiter } } }));
  if (plan.kind !== 'cluster' || plan.volume === undefined || hosts.length < 3) {
    throw new ProvisionError(
      `${home.hostsFile} lists ${hosts.length} hosts, and GlusterFS needs at least three`,
      'Write the address of each host on a line of its own, in the same order on every host.',
    );
  }
  // The server runs as whoever owns the home.
  const { uid, gid } = statSync(home.root);
  const options = { ...plan.volume.options, 'storage.owner-uid': String(uid), 'storage.owner-gid': String(gid) };
  return { ...plan, volume: { ...plan.volume, options } };
}

export interface ThisHost {
  readonly name: string;
  readonly ipAddress: string;
}

/** The host of the plan that has an address of this machine. */
export async function findThisHost(home: Home, plan: BarePlan): Promise<ThisHost> {
  for (const { name, address = '' } of plan.hosts) {
    const found = await lookup(address, { family: 4 }).catch(() => undefined);
    if (found === undefined || (await bindError(found.address, 0)) !== undefined) continue;
    if (!found.address.startsWith('127.')) return { name, ipAddress: found.address };
    throw new ProvisionError(
      `${address} resolves to ${found.address} on this machine, where the other hosts cannot reach it`,
      `Correct its line in /etc/hosts, or list IP addresses in ${home.hostsFile}.`,
    );
  }
  throw new ProvisionError(`no address in ${home.hostsFile} belongs to this machine`, 'Add its address on every host.');
}
