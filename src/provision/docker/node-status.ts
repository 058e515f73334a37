import type Docker from 'dockerode';
import type { RoleNode } from '../plan/plan.js';
import { asProvisionError } from '../provision-error.js';
import { HEALTH_COMMANDS } from '../render/compose-services.js';
import type { NodeStatus } from '../runtime.js';
import type { Cluster } from './cluster.js';

export interface Observation {
  readonly status: NodeStatus;
  readonly container?: Docker.ContainerInspectInfo;
}

/** Looks at a node now. Docker's own verdict can be half a minute old, so the health check is run afresh. */
export async function observe(cluster: Cluster, node: RoleNode): Promise<Observation> {
  const identity = { name: node.name, role: node.role, container: cluster.containerOf(node) };
  let container: Docker.ContainerInspectInfo | undefined;
  const found = (state: NodeStatus['state'], cause?: string): Observation => ({
    status: { ...identity, state, cause },
    container,
  });
  try {
    container = await (await cluster.engineOf(node)).inspect(identity.container);
  } catch (error) {
    return found('unknown', asProvisionError(error).message);
  }
  if (container === undefined) return found('stopped');

  const { Paused, Restarting, Running, Health } = container.State;
  if (Paused) return found('paused', 'its container has been paused');
  if (Restarting || !Running)
    return found(Restarting ? 'restarting' : 'stopped', await causeOfExit(cluster, node, container));
  try {
    await cluster.exec(node, HEALTH_COMMANDS[node.role]);
    return found('running');
  } catch (error) {
    const { message, detail } = asProvisionError(error);
    // etcdctl gives its reason on the line before its verdict.
    const cause = /is unhealthy: (.*)/.exec(detail ?? '')?.[1] ?? message;
    return found(Health?.Status === 'starting' ? 'starting' : 'unhealthy', cause);
  }
}

async function causeOfExit(
  cluster: Cluster,
  node: RoleNode,
  { State }: Docker.ContainerInspectInfo,
): Promise<string | undefined> {
  if (State.OOMKilled) return 'it ran out of memory';
  if (State.Error !== '') return State.Error;
  if (State.ExitCode === 0) return undefined;
  const [last] = await logTail(cluster, node, 1);
  return `it ended with status ${State.ExitCode}${last === undefined ? '' : `, and its last log line is: ${last}`}`;
}

/** The last lines of a node's log, for an error that is already on its way. */
export async function logTail(cluster: Cluster, node: RoleNode, count: number): Promise<string[]> {
  const lines: string[] = [];
  const engine = await cluster.engineOf(node);
  await engine.readLog(cluster.containerOf(node), count, false, (line) => lines.push(line)).catch(() => undefined);
  return lines;
}
