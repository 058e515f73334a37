// The commands that look at a deployment, or at the hosts for one.
import { existsSync } from 'node:fs';
import { resolveHome } from '../../server/config/home.js';
import { describeFinding, type Finding, failuresIn, formatFindings, summarise } from '../finding.js';
import { deployedPlan, readRecord } from '../home/record.js';
import { SYSTEM_FSTAB } from '../host/fstab.js';
import { mountOf } from '../host/mounts.js';
import { applyNoatime } from '../host/noatime.js';
import { servingStatus } from '../local/serving-status.js';
import { makePlan } from '../plan/make-plan.js';
import type { Role } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { formatTable } from '../render/describe-plan.js';
import { type LogOptions, type NodeStatus, openRuntime } from '../runtime.js';
import type { Print } from '../steps.js';
import { hostAndPort } from '../topology/addresses.js';
import { resolveTopology } from '../topology/resolve-topology.js';
import { checkHome } from '../verify/installation.js';
import { verifyDeployment } from '../verify/verify.js';
import { type TopologyFlags, topologySources } from './topology-flags.js';

export interface InspectFlags {
  readonly home?: string;
  readonly json?: boolean;
}

export interface CheckFlags extends InspectFlags, TopologyFlags {
  readonly apply?: boolean;
  readonly fstab?: string;
}

function printJson(value: unknown, print: Print): void {
  for (const line of JSON.stringify(value, undefined, 2).split('\n')) print(line);
}

export async function status(flags: InspectFlags, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  const plan = deployedPlan(home);
  const observed = await (await openRuntime(home, plan)).status();
  const statuses =
    plan.kind === 'local' ? await Promise.all(observed.map((node) => servingStatus(home, plan, node))) : observed;
  const placeOf = ({ name }: NodeStatus): { host: string; port: number } | undefined =>
    plan.servers.map((server) => ({ host: server.address, port: server.port }))[
      plan.servers.findIndex((s) => s.name === name)
    ];
  const runtime = plan.kind === 'local' ? 'local' : 'docker';
  if (flags.json) {
    const of = (role: Role): object[] =>
      statuses
        .filter((node) => node.role === role)
        .map((node) => ({
          name: node.name,
          ...placeOf(node),
          state: node.state,
          cause: node.cause,
          pid: node.pid,
          container: node.container,
        }));
    return printJson(
      { mode: plan.mode, runtime, servers: of('server'), storage: of('gluster'), etcd: of('etcd') },
      print,
    );
  }
  print(`${plan.mode} mode on the ${runtime} runtime, in ${home.root}`);
  const rows = statuses.map((node) => {
    const place = placeOf(node);
    return [
      node.name,
      node.state,
      place ? hostAndPort(place.host, place.port) : '',
      String(node.container ?? node.pid ?? ''),
    ];
  });
  for (const line of formatTable([['NODE', 'STATE', 'ADDRESS', runtime === 'local' ? 'PID' : 'CONTAINER'], ...rows]))
    print(line);
  for (const { name, state, cause } of statuses) if (cause !== undefined) print(`${name} is ${state}: ${cause}`);
}

export async function logs(flags: InspectFlags & LogOptions, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  await (await openRuntime(home, deployedPlan(home))).logs(flags, print);
}

export async function verify(flags: InspectFlags, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  if (!existsSync(home.confDirectory)) return conclude([checkHome(home)], flags, print);
  const plan = deployedPlan(home);
  conclude(await verifyDeployment(home, plan, await openRuntime(home, plan)), flags, print);
}

export async function check(flags: CheckFlags, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  const { fstab = SYSTEM_FSTAB } = flags;
  if (flags.fstab !== undefined && !existsSync(fstab))
    throw new ProvisionError(`${fstab} does not exist`, 'Check --fstab.');
  const plan = makePlan(resolveTopology(home, { ...topologySources(flags), recorded: readRecord(home) }));
  const runtime = await openRuntime(home, plan);
  const changes: string[] = [];
  if (flags.apply) {
    const path = await runtime.dataPath();
    const mount = path === undefined ? undefined : mountOf(path);
    if (mount !== undefined) await applyNoatime(mount, fstab, flags.json ? (line) => changes.push(line) : print);
  }
  conclude(await runtime.checkHosts(fstab), flags, print, flags.apply ? { changes } : {});
}

function conclude(findings: readonly Finding[], { json }: InspectFlags, print: Print, extra: object = {}): void {
  const failures = failuresIn(findings);
  if (json) printJson({ ok: failures.length === 0, ...extra, checks: findings }, print);
  else for (const line of [...formatFindings(findings), summarise(findings)]) print(line);
  if (failures.length > 0) throw new ProvisionError(describeFinding(failures[0]).split('\n')[0]);
}
