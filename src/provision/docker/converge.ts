import type { RoleNode } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { FINGERPRINT_LABEL, fingerprintOf } from '../render/render-files.js';
import { lastLines } from '../run-program.js';
import type { Print } from '../steps.js';
import { waitOut } from '../wait.js';
import type { Cluster } from './cluster.js';
import { logTail, observe } from './node-status.js';

const READY_TIMEOUT_MS = 180_000;
const LOG_LINES_SHOWN = 15;
/** A node may fail once because what it needs is still starting. */
const CRASHES_ALLOWED = 2;

/**
 * Brings nodes of one role to their plan. Those that serve nobody start together. Those that work but
 * are outdated are replaced one at a time, each after `beforeReplacing`, so that the rest keep serving.
 */
export async function converge(
  cluster: Cluster,
  nodes: readonly RoleNode[],
  report: Print,
  beforeReplacing: () => Promise<void> = async () => undefined,
): Promise<void> {
  const needs = await Promise.all(nodes.map((node) => needOf(cluster, node)));
  const needing = (need: Need): RoleNode[] => nodes.filter((_, index) => needs[index] === need);

  const broken = needing('start');
  await start(cluster, broken);
  await Promise.all([...broken, ...needing('wait')].map((node) => awaitReady(cluster, node)));
  if (broken.length > 0) report(`started ${broken.map((node) => node.name).join(', ')}`);

  for (const node of needing('replace')) {
    await beforeReplacing();
    await start(cluster, [node]);
    await awaitReady(cluster, node);
    report(`replaced ${node.name}`);
  }
}

type Need = 'nothing' | 'wait' | 'start' | 'replace';

async function needOf(cluster: Cluster, node: RoleNode): Promise<Need> {
  const engine = await cluster.engineOf(node);
  const { status, container } = await observe(cluster, node);
  if (container === undefined) return 'start';
  const image = await engine.inspectImage(cluster.plan.images[node.role].reference);
  const isCurrent =
    container.Image === image?.Id &&
    container.Config.Labels[FINGERPRINT_LABEL] === fingerprintOf(cluster.plan, engine.host, node.name);
  if (status.state === 'running') return isCurrent ? 'nothing' : 'replace';
  // A server may be replaying a long log, and starting it again would only start that again.
  if (status.state === 'starting' && isCurrent) return 'wait';
  await engine.remove({ Id: container.Id, State: container.State.Status });
  return 'start';
}

async function start(cluster: Cluster, nodes: readonly RoleNode[]): Promise<void> {
  const hosts = new Set(nodes.map((node) => cluster.hostOf(node)));
  await Promise.all(
    [...hosts].map(async (host) => {
      const names = nodes.filter((node) => node.host === host.name).map((node) => node.name);
      await cluster.compose(await cluster.engine(host), ['up', '--detach', '--no-deps', '--force-recreate', ...names]);
    }),
  );
}

async function awaitReady(cluster: Cluster, node: RoleNode): Promise<void> {
  let firstRestartCount: number | undefined;
  let fatal: string | undefined;
  const problem = await waitOut(READY_TIMEOUT_MS, async () => {
    const { status, container } = await observe(cluster, node);
    if (status.state === 'running') return undefined;
    firstRestartCount ??= container?.RestartCount;
    const crashes = (container?.RestartCount ?? 0) - (firstRestartCount ?? 0);
    if (crashes < CRASHES_ALLOWED && !['stopped', 'unknown'].includes(status.state))
      return status.cause ?? status.state;
    fatal = crashes > 0 ? 'it keeps ending' : (status.cause ?? 'it has stopped');
    return undefined;
  });
  const cause = fatal ?? problem;
  if (cause !== undefined) throw await failureOf(cluster, node, `${node.name} did not come up: ${cause}`);
}

/** An error that carries the last lines of a node's log. */
export async function failureOf(
  cluster: Cluster,
  node: RoleNode,
  message: string,
  detail?: string,
): Promise<ProvisionError> {
  const log = lastLines((await logTail(cluster, node, LOG_LINES_SHOWN)).join('\n')) ?? '  (none)';
  return new ProvisionError(
    message,
    `Mend the cause that these lines show. "jaguar-provision logs ${node.name}" has more of them.`,
    [...(detail === undefined ? [] : [detail]), `The last log lines of ${cluster.containerOf(node)}:`, log].join('\n'),
  );
}
