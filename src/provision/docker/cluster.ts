import { join } from 'node:path';
import type { Home } from '../../server/config/home.js';
import type { ClusterPlan, HostPlan, NodePlan } from '../plan/plan.js';
import { containerName } from '../render/compose-services.js';
import { COMPOSE_FILE, hostDirectory } from '../render/render-files.js';
import { type ComposeCommand, findCompose, runCompose } from './compose-command.js';
import { Engine, type ExecOptions } from './engine.js';

/** A plan together with the engines of its hosts, each of which is reached when it is first needed. */
export class Cluster {
  readonly #engines = new Map<string, Promise<Engine>>();
  #compose?: Promise<ComposeCommand>;

  constructor(
    readonly home: Home,
    readonly plan: ClusterPlan,
  ) {}

  engine(host: HostPlan): Promise<Engine> {
    const engine = this.#engines.get(host.name) ?? Engine.connect(host, this.plan.name);
    this.#engines.set(host.name, engine);
    return engine;
  }

  hostOf(node: NodePlan): HostPlan {
    const host = this.plan.hosts.find(({ name }) => name === node.host);
    if (host === undefined) throw new Error(`the plan has no host ${node.host} for ${node.name}`);
    return host;
  }

  engineOf(node: NodePlan): Promise<Engine> {
    return this.engine(this.hostOf(node));
  }

  containerOf(node: NodePlan): string {
    return containerName(this.plan, node.name);
  }

  async exec(node: NodePlan, command: readonly string[], options?: ExecOptions): Promise<string> {
    return (await this.engineOf(node)).exec(this.containerOf(node), command, options);
  }

  /** Runs `work` for all hosts at once. It waits for all even when one fails, so that nothing is left running. */
  async onEveryHost<T>(work: (engine: Engine) => Promise<T>): Promise<T[]> {
    const results = await Promise.allSettled(this.plan.hosts.map(async (host) => work(await this.engine(host))));
    return results.map((result) => {
      if (result.status === 'rejected') throw result.reason;
      return result.value;
    });
  }

  /** Where `up` keeps a host's Compose file. */
  directoryOf(host: HostPlan): string {
    return join(this.home.root, 'compose', hostDirectory(this.plan, host));
  }

  composeCommand(): Promise<ComposeCommand> {
    this.#compose ??= findCompose();
    return this.#compose;
  }

  async compose({ host, endpoint }: Engine, args: readonly string[], input?: string): Promise<string> {
    const project = {
      name: this.plan.name,
      file: join(this.directoryOf(host), COMPOSE_FILE),
      environment: endpoint.environment,
    };
    return runCompose(await this.composeCommand(), project, args, input);
  }

  /** Names the host in a message, where there are several. */
  on(host: HostPlan): string {
    return this.plan.hosts.length > 1 ? ` on ${host.name}` : '';
  }
}
