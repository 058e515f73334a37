import type { Home } from '../../server/config/home.js';
import type { Finding } from '../finding.js';
import { type ClusterPlan, nodesOf } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import type { ApplyContext, LogOptions, NodeStatus, Runtime } from '../runtime.js';
import type { Print, Step } from '../steps.js';
import { Cluster } from './cluster.js';
import { dockerSteps } from './docker-steps.js';
import { checkDockerHosts, checkDockerPorts, visibleDataPath } from './host-checks.js';
import { checkContainers } from './infrastructure-checks.js';
import { observe } from './node-status.js';
import { tearDown } from './tear-down.js';

/** Containers on one Docker engine or several. Compose makes them, and the engine's API does the rest. */
export class DockerRuntime implements Runtime {
  readonly #cluster: Cluster;

  constructor(home: Home, plan: ClusterPlan) {
    this.#cluster = new Cluster(home, plan);
  }

  async dataPath(): Promise<string | undefined> {
    return (await this.#cluster.onEveryHost(visibleDataPath)).find((path) => path !== undefined);
  }

  checkHosts(fstab: string): Promise<Finding[]> {
    return checkDockerHosts(this.#cluster, fstab);
  }

  steps(context: ApplyContext): Step[] {
    return dockerSteps(this.#cluster, context);
  }

  status(): Promise<NodeStatus[]> {
    return Promise.all(nodesOf(this.#cluster.plan).map(async (node) => (await observe(this.#cluster, node)).status));
  }

  checkPorts(): Promise<Finding[]> {
    return checkDockerPorts(this.#cluster);
  }

  checkInfrastructure(statuses: readonly NodeStatus[]): Promise<Finding[]> {
    return checkContainers(this.#cluster, statuses);
  }

  async logs({ nodes: names, tailLines, follow }: LogOptions, print: Print): Promise<void> {
    const cluster = this.#cluster;
    const all = nodesOf(cluster.plan);
    const unknown = names.find((name) => !all.some((node) => node.name === name));
    if (unknown !== undefined) {
      throw new ProvisionError(
        `there is no node ${unknown}`,
        `The nodes are ${all.map(({ name }) => name).join(', ')}.`,
      );
    }
    const chosen = all.filter((node) => names.length === 0 || names.includes(node.name));
    const width = Math.max(...chosen.map((node) => node.name.length));
    const reading: Promise<void>[] = [];
    for (const node of chosen) {
      const engine = await cluster.engineOf(node);
      if ((await engine.inspect(cluster.containerOf(node))) === undefined) continue;
      const prefix = chosen.length > 1 ? `${node.name.padEnd(width)} | ` : '';
      reading.push(engine.readLog(cluster.containerOf(node), tailLines, follow, (line) => print(prefix + line)));
      if (!follow) await reading.at(-1);
    }
    if (reading.length === 0)
      throw new ProvisionError('there is no container to read a log from', 'Run "jaguar-provision up".');
    await Promise.all(reading);
  }

  down(purge: boolean, print: Print): Promise<void> {
    return tearDown(this.#cluster, purge, print);
  }
}
