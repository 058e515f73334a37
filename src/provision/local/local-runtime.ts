import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Home } from '../../server/config/home.js';
import { runningServerPid } from '../../server/config/pid-file.js';
import { entriesOf } from '../files.js';
import { type Finding, pass } from '../finding.js';
import { SYSTEM_FSTAB } from '../host/fstab.js';
import { checkDisk, checkFilesystem, checkMemory, memoryLimitBytes } from '../host/machine.js';
import { mountOf } from '../host/mounts.js';
import { checkNoatime } from '../host/noatime.js';
import { answers, bindError, checkFreePort, portIsOurs } from '../host/ports.js';
import type { LocalPlan } from '../plan/plan.js';
import { portsOf } from '../plan/ports.js';
import { ProvisionError } from '../provision-error.js';
import type { ApplyContext, LogOptions, NodeStatus, Runtime } from '../runtime.js';
import type { Print, Step } from '../steps.js';
import { checkEtcd, type MemberHealth } from '../verify/etcd-health.js';
import { askMember } from './etcd-endpoints.js';
import { checkHostVolume } from './host-volume.js';
import { listeningPorts } from './listening-ports.js';
import { dataDirectoryOf, localSteps } from './local-steps.js';
import { printLog } from './log-file.js';
import { controlServer } from './server-process.js';

function whySilent(pid: number, port: number): string {
  const held = listeningPorts(pid) ?? [];
  return held.length === 0 || held.includes(port)
    ? `its process is there, but does not answer on port ${port}`
    : `its process still listens on port ${held.join(' and ')}, and PORT=${port} needs a restart`;
}

/** One server as a process of this machine. It needs neither Docker nor root. */
export class LocalRuntime implements Runtime {
  constructor(
    private readonly home: Home,
    private readonly plan: LocalPlan,
  ) {}

  async dataPath(): Promise<string> {
    return dataDirectoryOf(this.home, this.plan);
  }

  async checkHosts(fstab: string): Promise<Finding[]> {
    const path = await this.dataPath();
    const mount = mountOf(path);
    return [
      checkFilesystem(mount, this.plan.mode !== 'native'),
      checkNoatime(mount, fstab),
      checkMemory(memoryLimitBytes(), 1),
      checkDisk(path),
      ...(await this.checkPorts()),
      ...['fuse', 'docker'].map((name) => pass(name, 'not needed on the local runtime')),
    ];
  }

  steps(context: ApplyContext): Step[] {
    return localSteps(this.home, this.plan, context);
  }

  async status(): Promise<NodeStatus[]> {
    const [{ name, address, port }] = this.plan.servers;
    const pid = runningServerPid(this.home);
    const server: NodeStatus = { name, role: 'server', state: pid === undefined ? 'stopped' : 'running', pid };
    const isSilent = pid !== undefined && !(await answers(address, port, true));
    const members = (await this.askEtcd()).map((member): NodeStatus => {
      const { name } = member;
      return member.kind === 'healthy'
        ? { name, role: 'etcd', state: 'running' }
        : { name, role: 'etcd', state: 'unhealthy', cause: member.cause };
    });
    return [isSilent ? { ...server, state: 'unhealthy', cause: whySilent(pid, port) } : server, ...members];
  }

  checkPorts(): Promise<Finding[]> {
    const pid = runningServerPid(this.home);
    const held = pid === undefined ? [] : listeningPorts(pid);
    return Promise.all(
      portsOf(this.plan).map(async (planned) => {
        const problem = await bindError(planned.listenAddress, planned.port);
        // Where the server's sockets cannot be seen, the benefit of the doubt is its own: a login follows.
        const isOurs = problem === 'EADDRINUSE' && (held?.includes(planned.port) ?? true);
        return isOurs ? portIsOurs(planned) : checkFreePort(planned, problem);
      }),
    );
  }

  async checkInfrastructure(): Promise<Finding[]> {
    const path = await this.dataPath();
    return [
      checkNoatime(mountOf(path), SYSTEM_FSTAB),
      checkDisk(path),
      ...(await checkHostVolume(this.home, this.plan)),
      ...checkEtcd(await this.askEtcd(), 'Start that member, or correct --etcd and the ETCD_*_FILE settings.'),
    ];
  }

  async logs({ nodes, tailLines, follow }: LogOptions, print: Print): Promise<void> {
    const [{ name }] = this.plan.servers;
    const unknown = nodes.find((node) => node !== name);
    if (unknown !== undefined) throw new ProvisionError(`there is no node ${unknown}`, `The only one is ${name}.`);
    if (!existsSync(this.home.logFile)) throw new ProvisionError(`the server has not written ${this.home.logFile} yet`);
    await printLog(this.home.logFile, tailLines, follow, print);
  }

  async down(purge: boolean, print: Print): Promise<void> {
    const wasRunning = runningServerPid(this.home) !== undefined;
    if (wasRunning) await controlServer(this.home, 'jdbstop');
    print(wasRunning ? 'Stopped the server.' : 'The server was not running.');
    const path = await this.dataPath();
    if (!purge) return print(`The data is kept in ${path}.`);
    if (path !== join(this.home.root, 'data') || this.plan.mode === 'distributed') {
      print(`The data in ${path} is kept, because other servers or files may share it. Delete it yourself.`);
      if (this.plan.mode === 'distributed')
        print('If you do, delete the keys under /jaguar/ in etcd too: each is useless without the other.');
      return;
    }
    // The directory itself may be a mount point or a link.
    for (const name of entriesOf(path)) rmSync(join(path, name), { recursive: true });
    print(`Deleted the data in ${path}.`);
  }

  private askEtcd(): Promise<MemberHealth[]> {
    return Promise.all(this.plan.etcdEndpoints.map((url) => askMember(url, this.home, this.plan.settings)));
  }
}
