import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { examining, type Finding, fail, pass } from '../finding.js';
import { checkDisk, checkFilesystem, checkMemory } from '../host/machine.js';
import { mountOf } from '../host/mounts.js';
import { checkNoatime } from '../host/noatime.js';
import { answers, bindError, checkFreePort, portIsOurs } from '../host/ports.js';
import type { HostPlan } from '../plan/plan.js';
import { portsOf } from '../plan/ports.js';
import { PORTS_LABEL } from '../render/render-files.js';
import type { Cluster } from './cluster.js';
import type { Engine } from './engine.js';

const USE_LOCAL = 'Install and start Docker, or use --mode native, which needs none.';

interface EngineInfo {
  readonly Name: string;
  readonly ServerVersion: string;
  readonly OSType: string;
  readonly MemTotal: number;
  readonly DockerRootDir: string;
  readonly SecurityOptions?: readonly string[];
}

/** Where an engine keeps the data, if that is on this machine and not inside a virtual one or on another. */
export async function visibleDataPath(engine: Engine): Promise<string | undefined> {
  const { Name, DockerRootDir }: EngineInfo = await engine.api.info();
  const isHere = engine.endpoint.url.startsWith('unix:') && Name === hostname() && existsSync(DockerRootDir);
  return isHere ? (engine.host.brickDirectory ?? DockerRootDir) : undefined;
}

export async function checkDockerHosts(cluster: Cluster, fstab: string): Promise<Finding[]> {
  const [compose, ...hosts] = await Promise.all([
    examining('compose', USE_LOCAL, async () => {
      const { program, args } = await cluster.composeCommand();
      return pass('compose', `${[program, ...args].join(' ')} is installed`);
    }),
    ...cluster.plan.hosts.map(async (host) => {
      const findings = await examining('docker', USE_LOCAL, () => checkHost(cluster, host, fstab));
      const prefix = cluster.plan.hosts.length > 1 ? `${host.name}: ` : '';
      return findings.map((finding) => ({ ...finding, message: prefix + finding.message }));
    }),
  ]);
  return [...hosts.flat(), ...compose, ...(await checkDockerPorts(cluster))];
}

async function checkHost(cluster: Cluster, host: HostPlan, fstab: string): Promise<Finding[]> {
  const { plan } = cluster;
  const engine = await cluster.engine(host);
  const info: EngineInfo = await engine.api.info();
  const serverCount = plan.servers.filter((server) => server.host === host.name).length;
  const findings = [checkEngine(info, plan.volume !== undefined), checkMemory(info.MemTotal, serverCount)];
  const path = await visibleDataPath(engine);
  if (path === undefined) return [...findings, pass('filesystem', 'not examined: run "check" on that machine itself')];

  const mount = mountOf(path);
  findings.push(checkFilesystem(mount, false), checkNoatime(mount, fstab), checkDisk(path));
  if (plan.volume === undefined || serverCount === 0) return [...findings, pass('fuse', 'not needed here')];
  const fuse = existsSync('/dev/fuse')
    ? pass('fuse', '/dev/fuse is there')
    : fail('fuse', 'there is no /dev/fuse, which mounting GlusterFS needs', 'Run "modprobe fuse" as root.');
  return [...findings, fuse];
}

function checkEngine({ ServerVersion, OSType, SecurityOptions }: EngineInfo, needsGluster: boolean): Finding {
  if (OSType !== 'linux')
    return fail('docker', `the engine runs ${OSType} containers`, 'Switch it to Linux containers.');
  if (needsGluster && SecurityOptions?.includes('name=rootless')) {
    const message = 'the engine is rootless, and GlusterFS bricks need extended attributes that only root may set';
    return fail('docker', message, 'Use an engine that runs as root, or --mode native.');
  }
  return pass('docker', `engine ${ServerVersion}`);
}

/** Whether each port is free or held by the node that is to have it. */
export async function checkDockerPorts(cluster: Cluster): Promise<Finding[]> {
  const findings = cluster.plan.hosts.map(async (host) => {
    // An engine that does not answer is another check's finding, and holds none of our ports that we know of.
    const containers = await cluster.engine(host).then(
      (engine) => engine.containers(),
      () => undefined,
    );
    if (containers === undefined && host.address !== undefined) return [];
    const ports = portsOf(cluster.plan).filter(({ node }) => node.host === host.name);
    return Promise.all(
      ports.map(async (planned) => {
        const { node, listenAddress, port } = planned;
        const own = containers?.find(
          ({ service, State }) => service === node.name && !['exited', 'created'].includes(State),
        );
        if (own?.Labels[PORTS_LABEL]?.split(',').includes(String(port))) return portIsOurs(planned);
        if (host.address !== undefined)
          return checkFreePort(planned, (await answers(host.address, port)) ? 'EADDRINUSE' : undefined);
        const problem = await bindError(listenAddress, port);
        // It is the engine that binds the port, and it may take those that are reserved for root.
        return checkFreePort(planned, problem === 'EACCES' ? undefined : problem);
      }),
    );
  });
  return (await Promise.all(findings)).flat();
}
