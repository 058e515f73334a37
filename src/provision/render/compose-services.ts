import { isIP } from 'node:net';
import {
  BRICKS_DIRECTORY,
  ETCD_DATA_DIRECTORY,
  PROGRAM_DIRECTORY,
  SERVER_HOME,
  secretsDirectory,
} from '../container/paths.js';
import { certificatesOf } from '../plan/certificates.js';
import {
  type ClusterPlan,
  CONTAINER_UID,
  type HostPlan,
  type NodePlan,
  type Role,
  type ServerPlan,
  type VolumePlan,
} from '../plan/plan.js';
import { hostAndPort } from '../topology/addresses.js';
import { type Environment, etcdEnvironment, mountEnvironment, storageNodeEnvironment } from './environments.js';

export const SETTINGS_FILE = 'jaguar.conf';
export const VOLUME_FILE = 'gluster-volume.env';
export const SETUP_COMMAND = ['node', `${PROGRAM_DIRECTORY}/dist/provision/container/setup.js`];

/** Each succeeds when its node works, and otherwise prints the cause. */
export const HEALTH_COMMANDS: Readonly<Record<Role, readonly string[]>> = {
  server: ['jaguar-health'],
  gluster: ['jaguar-volume', 'health'],
  etcd: ['etcdctl', 'endpoint', 'health'],
};

/** A Compose service, less its image. */
export interface Service {
  readonly role: Role;
  readonly fields: {
    readonly volumes: readonly string[];
    readonly env_file?: readonly string[];
    readonly [field: string]: unknown;
  };
}

const SETUP_DONE = { setup: { condition: 'service_completed_successfully' } };
const NO_PRIVILEGES = { cap_drop: ['ALL'], security_opt: ['no-new-privileges:true'] };
/**
 * A stopped node's name is unknown to Docker, which passes the question on. Where no name server answers, each
 * lookup would then stall GlusterFS and etcd for ten seconds. These keep a node's name from being passed on.
 */
const QUICK_DNS = { dns_search: ['.'], dns_opt: ['ndots:1', 'timeout:1', 'attempts:2'] };
const SOCKET_VOLUME = 'gluster-socket:/run/glusterd';

export function containerName(plan: ClusterPlan, node: string): string {
  return `${plan.name}-${node}`;
}

/** The services of one host, by name, in the order in which they start. */
export function servicesOf(plan: ClusterPlan, host: HostPlan): Map<string, Service> {
  const isHere = (node: NodePlan): boolean => node.host === host.name;
  const services = new Map([['setup', setupService(plan, host)]]);
  const { volume } = plan;
  if (volume !== undefined) {
    for (const node of volume.nodes.filter(isHere)) services.set(node.name, storageService(plan, volume, node, host));
    if (isHere(volume.nodes[0])) services.set('volume', volumeService(plan, volume.nodes.filter(isHere)));
  }
  for (const member of plan.etcd.filter(isHere)) services.set(member.name, etcdService(plan, member));
  const before = [...services.keys()];
  for (const server of plan.servers.filter(isHere)) services.set(server.name, serverService(plan, server, before));
  return services;
}

function secretsVolume(role: Role, access: 'ro' | 'rw'): string {
  return `${role}-secrets:${secretsDirectory(role)}:${access}`;
}

function networkOf(plan: ClusterPlan): object {
  return plan.network === 'host' ? { network_mode: 'host' } : {};
}

function longRunning(plan: ClusterPlan, node: NodePlan, role: Role): object {
  return {
    // GlusterFS records a peer under the reverse lookup of its address, which Docker makes from this.
    container_name: containerName(plan, node.name),
    ...(plan.network === 'bridge' && { hostname: node.name, ...(plan.volume && QUICK_DNS) }),
    ...networkOf(plan),
    restart: 'unless-stopped',
    init: true,
    stop_grace_period: '30s',
    healthcheck: { test: ['CMD', ...HEALTH_COMMANDS[role]], interval: '10s', timeout: '10s', start_period: '60s' },
    logging: { driver: 'json-file', options: { 'max-size': '16m', 'max-file': '3' } },
    depends_on: SETUP_DONE,
  };
}

function setupService(plan: ClusterPlan, host: HostPlan): Service {
  const certificates = certificatesOf(plan, host.name);
  const roles = new Set<Role>(['server', ...certificates.map(({ role }) => role)]);
  const members = plan.etcd.filter((member) => member.host === host.name);
  const needsSecret = plan.hosts.length > 1 && (plan.etcd.length > 0 || plan.volume?.tls);
  const ifUnset = needsSecret ? '?every host needs the same one, such as the output of openssl rand -hex 32' : '-';
  return {
    role: 'server',
    fields: {
      command: SETUP_COMMAND,
      user: 'root',
      network_mode: 'none',
      healthcheck: { disable: true },
      environment: {
        JAGUAR_ADMIN_PASSWORD: `\${JAGUAR_ADMIN_PASSWORD:-}`,
        JAGUAR_CLUSTER_SECRET: `\${JAGUAR_CLUSTER_SECRET:${ifUnset}}`,
        JAGUAR_CERTIFICATES: JSON.stringify(certificates),
      },
      volumes: [
        ...[...roles].map((role) => secretsVolume(role, 'rw')),
        ...members.map(({ name }) => `${name}:${ETCD_DATA_DIRECTORY}/${name}`),
      ],
    },
  };
}

/** The directory on a host that holds a deployment's bricks, if the topology names one. */
export function brickBind(plan: ClusterPlan, host: HostPlan, node: NodePlan): string | undefined {
  return host.brickDirectory && `${host.brickDirectory}/${containerName(plan, node.name)}`;
}

function storageService(plan: ClusterPlan, volume: VolumePlan, node: NodePlan, host: HostPlan): Service {
  return {
    role: 'gluster',
    fields: {
      ...longRunning(plan, node, 'gluster'),
      // Bricks keep their bookkeeping in trusted.* extended attributes.
      cap_add: ['SYS_ADMIN'],
      environment: storageNodeEnvironment(plan, volume, node),
      volumes: [
        `${node.name}-state:/var/lib/glusterd`,
        `${brickBind(plan, host, node) ?? `${node.name}-bricks`}:${BRICKS_DIRECTORY}`,
        ...(node.name === volume.nodes[0].name ? [SOCKET_VOLUME] : []),
        ...(volume.tls ? [secretsVolume('gluster', 'ro')] : []),
      ],
    },
  };
}

function volumeService(plan: ClusterPlan, nodes: readonly NodePlan[]): Service {
  return {
    role: 'gluster',
    fields: {
      command: ['jaguar-volume', 'all'],
      ...networkOf(plan),
      healthcheck: { disable: true },
      depends_on: nodes.map((node) => node.name),
      env_file: [VOLUME_FILE],
      volumes: [SOCKET_VOLUME],
    },
  };
}

function etcdService(plan: ClusterPlan, member: NodePlan): Service {
  const listenAddress = isIP(member.address) ? member.address : '0.0.0.0';
  const places = { listenAddress, dataDirectory: '/data/etcd', tlsDirectory: secretsDirectory('etcd') };
  return {
    role: 'etcd',
    fields: {
      ...longRunning(plan, member, 'etcd'),
      command: ['etcd'],
      user: `${CONTAINER_UID}:${CONTAINER_UID}`,
      ...NO_PRIVILEGES,
      environment: etcdEnvironment(plan, member, places),
      volumes: [`${member.name}:/data`, secretsVolume('etcd', 'ro')],
    },
  };
}

function serverService(plan: ClusterPlan, server: ServerPlan, before: readonly string[]): Service {
  const { volume } = plan;
  const { metrics } = server;
  const inside = (address: string): string => (plan.network === 'host' ? address : '0.0.0.0');
  const environment: Environment = {
    PORT: String(server.port),
    LISTEN_ADDRESS: inside(server.listenAddress),
    ...(metrics && { METRICS_PORT: String(metrics.port), METRICS_ADDRESS: inside(metrics.listenAddress) }),
    ...(volume && mountEnvironment(volume)),
  };
  const published = [server, ...(metrics ? [metrics] : [])];
  const waits = before
    .filter((name) => !name.startsWith('gluster-'))
    .map((name) => [name, { condition: name.startsWith('etcd-') ? 'service_started' : SETUP_DONE.setup.condition }]);
  // Root mounts the volume, and then runs the server as the user jaguar with no capabilities.
  const mounting = {
    user: 'root',
    cap_add: ['SYS_ADMIN'],
    devices: ['/dev/fuse'],
    security_opt: ['apparmor:unconfined'],
  };
  return {
    role: 'server',
    fields: {
      ...longRunning(plan, server, 'server'),
      depends_on: Object.fromEntries(waits),
      ...(volume ? mounting : NO_PRIVILEGES),
      ...(plan.network === 'bridge' && {
        ports: published.map(({ listenAddress, port }) => `${hostAndPort(listenAddress, port)}:${port}`),
      }),
      env_file: [SETTINGS_FILE],
      environment,
      volumes: [
        `${server.name}:${SERVER_HOME}`,
        secretsVolume('server', 'ro'),
        ...(volume?.tls ? [secretsVolume('gluster', 'ro')] : []),
      ],
    },
  };
}
