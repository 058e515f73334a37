import { ProvisionError } from '../provision-error.js';
import type { Topology } from '../topology/topology.js';
import { makePlan } from './make-plan.js';
import type { ClusterPlan, NodePlan, Plan } from './plan.js';

const MOVE_THE_DATA =
  'Nothing was changed. To move the data, run "jadmin backup", bring up a new deployment with another --home, ' +
  'and run "jadmin restore" there. To start afresh, run "jaguar-provision down --purge" first.';

/** Fewer servers never mean fewer bricks: Distributed Mode keeps the storage that it has grown. */
export function keepingStorage(topology: Topology, previous: Plan | undefined): Topology {
  if (previous?.kind !== 'cluster' || topology.mode !== 'distributed' || topology.storage?.bricks) return topology;
  const next = makePlan(topology);
  const bricks = previous.volume?.bricks.length ?? 0;
  const isShrinking = next.kind === 'cluster' && (next.volume?.bricks.length ?? 0) < bricks;
  return isShrinking ? { ...topology, storage: { ...topology.storage, bricks } } : topology;
}

/** Refuses another mode or runtime, which would look for the data somewhere else. */
export function requireSameKind(previous: Topology, next: Topology): void {
  const problem =
    previous.mode !== next.mode
      ? `in ${previous.mode} mode, which cannot become ${next.mode}`
      : previous.runtime !== next.runtime && `on the ${previous.runtime} runtime, which cannot move to ${next.runtime}`;
  if (problem) throw new ProvisionError(`this home holds a deployment ${problem}`, MOVE_THE_DATA);
}

/** Refuses a change that would leave data behind, or that cannot be made to a live volume. */
export function requireSafeChange(previous: Plan, next: Plan): void {
  const problem = previous.kind === 'cluster' && next.kind === 'cluster' && unsafeClusterChange(previous, next);
  if (problem) throw new ProvisionError(problem, MOVE_THE_DATA);
}

function unsafeClusterChange(previous: ClusterPlan, next: ClusterPlan): string | undefined {
  if (previous.name !== next.name) return `the deployment is named ${previous.name}, and its volumes cannot be renamed`;
  const [before, after] = [previous, next].map(placesOfData);
  const moved = [...before].find(([what, place]) => after.get(what) !== place);
  if (moved !== undefined) {
    const [what, place] = moved;
    return after.has(what)
      ? `${what} holds data on ${place}, and cannot move to ${after.get(what)}`
      : `the volume has ${previous.volume?.bricks.length} bricks, and storage can grow but not shrink`;
  }
  if (previous.volume?.arbiter !== next.volume?.arbiter) return 'a volume cannot gain or lose its arbiter';
  if (previous.volume?.tls !== next.volume?.tls) return 'TLS cannot be turned on or off for a volume that exists';
  return undefined;
}

function placesOfData(plan: ClusterPlan): Map<string, string> {
  const hostOf = (node: NodePlan): ClusterPlan['hosts'][number] | undefined =>
    plan.hosts.find((host) => host.name === node.host);
  const machineOf = (node: NodePlan): string => hostOf(node)?.address ?? 'this machine';
  const holders = plan.volume === undefined ? plan.servers : plan.etcd;
  return new Map([
    ...holders.map((node): [string, string] => [node.name, machineOf(node)]),
    ...(plan.volume?.bricks ?? []).map(({ node, directory }): [string, string] => {
      const under = hostOf(node)?.brickDirectory;
      return [directory, `${machineOf(node)}${under === undefined ? '' : ` under ${under}`}`];
    }),
  ]);
}
