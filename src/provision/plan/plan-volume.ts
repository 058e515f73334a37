import { ProvisionError } from '../provision-error.js';
import { isPrivate } from '../topology/addresses.js';
import type { Topology } from '../topology/topology.js';
import { CONTAINER_UID, type HostPlan, type NodePlan, type VolumePlan } from './plan.js';

export const REPLICAS = 3;
/** The common name of the certificate that every GlusterFS node and client of a deployment presents. */
export const GLUSTER_IDENTITY = 'gluster';

const TUNING = {
  // GlusterFS's db-workload group: no cache may hide what another server has written.
  'performance.stat-prefetch': 'off',
  'performance.quick-read': 'off',
  'performance.read-ahead': 'off',
  'performance.io-cache': 'off',
  'performance.readdir-ahead': 'off',
  'performance.strict-o-direct': 'on',
  'performance.client-io-threads': 'on',
  'server.event-threads': '4',
  'client.event-threads': '4',
  // Unlike that group: a delayed open fails once another server has deleted the file,
  'performance.open-behind': 'off',
  // and buffered writes are much faster, and safe because every file is synced before it is named in a commit.
  'performance.write-behind': 'on',
  // Writes need two bricks of three, so two halves of a split network cannot both go on.
  'cluster.quorum-type': 'auto',
  // A silently dead brick stalls every file call for up to twice this many seconds. The default is 42.
  'network.ping-timeout': '4',
  // Bricks drop a silently dead client, and free its locks, after 8 s. The default is 42.
  'server.tcp-user-timeout': '8',
  'server.keepalive-time': '4',
  // After growth, files are not where their names hash to, so a miss must ask every replica set.
  'cluster.lookup-optimize': 'off',
  'storage.owner-uid': String(CONTAINER_UID),
  'storage.owner-gid': String(CONTAINER_UID),
};

/** The GlusterFS volume of a Scalable or Distributed topology. */
export function planVolume(topology: Topology, hosts: readonly HostPlan[]): VolumePlan {
  const count = brickCount(topology, hosts.length);
  const addresses = hosts.length > 1 ? hosts.flatMap((host) => host.address ?? []) : [];
  // A host runs one glusterd for all its bricks. On a single host, each brick stands for a machine.
  const nodes = Array.from({ length: Math.min(count, addresses.length || count) }, (_, index): NodePlan => {
    const name = `gluster-${index + 1}`;
    return { name, host: hosts[index % hosts.length].name, address: addresses[index] ?? name };
  });
  const tls = topology.storage?.tls ?? !addresses.every(isPrivate);
  const access: Record<string, string> | false = tls
    ? { 'client.ssl': 'on', 'server.ssl': 'on', 'auth.ssl-allow': GLUSTER_IDENTITY }
    : addresses.length > 0 && { 'auth.allow': addresses.join(',') };
  return {
    name: 'jaguar',
    nodes,
    // Dealt in turn to three or more nodes, any three bricks in a row lie on different ones.
    bricks: Array.from({ length: count }, (_, i) => ({ node: nodes[i % nodes.length], directory: `brick-${i + 1}` })),
    arbiter: topology.storage?.arbiter ?? false,
    tls,
    options: { ...TUNING, ...access },
  };
}

function brickCount({ mode, nodes, storage }: Topology, hostCount: number): number {
  if (mode === 'scalable' && nodes !== undefined && nodes !== (storage?.bricks ?? nodes)) {
    throw new ProvisionError(
      `nodes is ${nodes} but storage.bricks is ${storage?.bricks}, and in Scalable Mode the nodes are the bricks`,
      'Give only one of them.',
    );
  }
  const count = storage?.bricks ?? (mode === 'scalable' ? nodes : undefined);
  if (count === undefined) return Math.max(1, Math.floor((nodes ?? hostCount) / REPLICAS)) * REPLICAS;
  if (count % REPLICAS === 0) return count;

  const fewer = count - (count % REPLICAS);
  const reasons: Record<number, string> = {
    1: 'one brick has no replica',
    2: 'two bricks risk split brain, because neither can tell whether the other is dead or cut off',
  };
  throw new ProvisionError(
    `a volume of ${count} ${count === 1 ? 'brick' : 'bricks'} cannot work: ${reasons[count] ?? 'bricks come in replica sets of three, so their count must be a multiple of 3'}`,
    fewer > 0
      ? `Use ${fewer} or ${fewer + REPLICAS}.`
      : 'Use 3, with --arbiter if you want only two copies of the data. For one machine and one copy, use --mode native.',
  );
}
