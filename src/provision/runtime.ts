import type { Home } from '../server/config/home.js';
import type { Finding } from './finding.js';
import type { Plan, Role } from './plan/plan.js';
import type { Print, Step } from './steps.js';

export interface NodeStatus {
  readonly name: string;
  readonly role: Role;
  /** `running` means that it has just answered. */
  readonly state: 'running' | 'starting' | 'unhealthy' | 'paused' | 'restarting' | 'stopped' | 'unknown';
  readonly cause?: string;
  readonly pid?: number;
  readonly container?: string;
}

export interface LogOptions {
  /** The names of the nodes to show. None means all. */
  readonly nodes: readonly string[];
  readonly tailLines: number;
  readonly follow: boolean;
}

export interface ApplyContext {
  /** The plan that was last applied, if any. */
  readonly previous?: Plan;
  /** Lays out the home and sees to its licence and password. */
  readonly homeSteps: readonly Step[];
  /** Marks the home as holding this plan. */
  record(): void;
}

/** Where a plan runs. Nothing here trusts a saved state: every answer comes from looking. */
export interface Runtime {
  /** The place on this machine whose filesystem holds the data, if one does. */
  dataPath(): Promise<string | undefined>;
  /** Examines the hosts. It needs no deployment, and changes nothing. */
  checkHosts(fstab: string): Promise<Finding[]>;
  /** The steps from hosts that passed their checks to servers that answer. */
  steps(context: ApplyContext): Step[];
  status(): Promise<NodeStatus[]>;
  /** Whether each port is free or ours. */
  checkPorts(): Promise<Finding[]>;
  /** Examines what lies beneath the servers: mounts, GlusterFS and etcd. */
  checkInfrastructure(statuses: readonly NodeStatus[]): Promise<Finding[]>;
  logs(options: LogOptions, print: Print): Promise<void>;
  down(purge: boolean, print: Print): Promise<void>;
}

/** Docker's libraries take a while to load, so only a plan that needs them loads them. */
export async function openRuntime(home: Home, plan: Plan): Promise<Runtime> {
  return plan.kind === 'local'
    ? new (await import('./local/local-runtime.js')).LocalRuntime(home, plan)
    : new (await import('./docker/docker-runtime.js')).DockerRuntime(home, plan);
}
