import { localHostOf } from '../../server/config/config-lines.js';
import { VERSION } from '../../version.js';
import { ProvisionError } from '../provision-error.js';
import { isEveryInterface, isLoopback } from '../topology/addresses.js';
import type { SettingTexts, Topology } from '../topology/topology.js';
import { OWN_TLS_SETTINGS } from './certificates.js';
import {
  type ClusterPlan,
  ETCD_CLIENT_PORT,
  etcdUrl,
  type HostPlan,
  type ImagePlan,
  type LocalPlan,
  type NodePlan,
  type Plan,
  type Role,
  type ServerPlan,
} from './plan.js';
import { planHosts, THIS_MACHINE } from './plan-hosts.js';
import { planVolume } from './plan-volume.js';

const DEFAULT_BASE_IMAGE = 'node:20-bookworm-slim';
const LOOPBACK = '127.0.0.1';
/** Three members survive the loss of one. More would slow every commit. */
const ETCD_MEMBERS = 3;

/** The plan for a topology, or an error that explains why it cannot work. It looks at nothing else. */
export function makePlan(topology: Topology): Plan {
  if (topology.mode === 'native' && (topology.nodes ?? 1) !== 1) {
    throw new ProvisionError(
      `Native Mode is one server, so it cannot have ${topology.nodes} nodes`,
      'Use --mode scalable to spread the storage, or --mode distributed for several servers.',
    );
  }
  return topology.runtime === 'local' ? planLocal(topology) : planCluster(topology);
}

function refuseUnused(given: Readonly<Record<string, unknown>>, reason: string, hint: string): void {
  const isGiven = (value: unknown): boolean =>
    typeof value === 'object' && value !== null ? Object.values(value).some(isGiven) : value !== undefined;
  const unused = Object.keys(given).find((name) => isGiven(given[name]));
  if (unused !== undefined) throw new ProvisionError(`${unused} cannot be used here: ${reason}`, hint);
}

function planLocal(topology: Topology): LocalPlan {
  const { mode, name, port, listen = LOOPBACK, dataDirectory, etcd, hosts, storage, images, nodes } = topology;
  refuseUnused(
    { hosts, storage, images, nodes: nodes === 1 ? undefined : nodes },
    'the local runtime starts one server on this machine',
    'Use --runtime docker, or run "up" once for each server with the same --data-dir and --etcd.',
  );
  if (mode !== 'distributed') refuseUnused({ etcd }, `${mode} mode has no etcd`, 'Use --mode distributed.');
  if (mode !== 'native' && (dataDirectory === undefined || (mode === 'distributed' && etcd === undefined))) {
    const needs = mode === 'scalable' ? 'a shared filesystem' : 'a shared filesystem and an etcd';
    throw new ProvisionError(
      `on the local runtime, ${mode} mode needs ${needs} that you already have`,
      `Give --data-dir DIR${mode === 'scalable' ? '' : ' and --etcd URL'}, or leave out --runtime to have Docker provide everything.`,
    );
  }
  const address = localHostOf({ LISTEN_ADDRESS: listen });
  return {
    kind: 'local',
    mode,
    name,
    servers: [{ name: 'server-1', host: THIS_MACHINE, address, port, listenAddress: listen }],
    clientTls: !isLoopback(listen),
    settings: { ...(!isLoopback(listen) && OWN_TLS_SETTINGS), ...homeSettings(topology, etcd ?? []) },
    dataDirectory,
    etcdEndpoints: etcd ?? [],
  };
}

function planCluster(topology: Topology): ClusterPlan {
  const { mode, name, dataDirectory, storage } = topology;
  refuseUnused(
    { dataDirectory, etcd: topology.etcd },
    'the Docker runtime brings its own storage and etcd',
    'Use --runtime local to start a server on a filesystem and an etcd that you already have.',
  );
  if (mode === 'native') refuseUnused({ storage }, 'Native Mode has no GlusterFS volume', 'Use --mode scalable.');

  const hosts = planHosts(topology);
  const servers = planServers(topology, hosts);
  const etcd = mode === 'distributed' ? planEtcd(hosts) : [];
  return {
    kind: 'cluster',
    mode,
    name,
    network: hosts.length > 1 ? 'host' : 'bridge',
    hosts,
    servers,
    clientTls: servers.some((server) => !isLoopback(server.listenAddress)),
    settings: homeSettings(
      topology,
      etcd.map((member) => etcdUrl(member, ETCD_CLIENT_PORT)),
    ),
    volume: mode === 'native' ? undefined : planVolume(topology, hosts),
    etcd,
    baseImage: topology.images?.base ?? DEFAULT_BASE_IMAGE,
    images: {
      server: planImage(topology, 'server'),
      gluster: planImage(topology, 'gluster'),
      etcd: planImage(topology, 'etcd'),
    },
  };
}

function homeSettings(topology: Topology, etcdEndpoints: readonly string[]): SettingTexts {
  return {
    ...topology.settings,
    PORT: String(topology.port),
    LISTEN_ADDRESS: topology.listen,
    DATA_DIRECTORY: topology.dataDirectory,
    CLUSTER_MODE: topology.mode === 'distributed' ? 'yes' : 'no',
    ETCD_ENDPOINTS: etcdEndpoints.join(',') || undefined,
  };
}

function planServers({ mode, nodes, port, listen, settings }: Topology, hosts: readonly HostPlan[]): ServerPlan[] {
  const count = mode === 'distributed' ? (nodes ?? Math.max(3, hosts.length)) : 1;
  const lastPort = port + Math.floor((count - 1) / hosts.length);
  if (lastPort > 65535) {
    throw new ProvisionError(`${count} servers would need the ports ${port} to ${lastPort}`, 'Choose a lower --port.');
  }
  return Array.from({ length: count }, (_, index) => {
    const host = hosts[index % hosts.length];
    const listenAddress = listen ?? host.address ?? LOOPBACK;
    const offset = Math.floor(index / hosts.length);
    const { METRICS_PORT, METRICS_ADDRESS = LOOPBACK } = settings ?? {};
    return {
      name: `server-${index + 1}`,
      host: host.name,
      address: (isEveryInterface(listenAddress) && host.address) || localHostOf({ LISTEN_ADDRESS: listenAddress }),
      port: port + offset,
      listenAddress,
      metrics: METRICS_PORT ? { listenAddress: METRICS_ADDRESS, port: Number(METRICS_PORT) + offset } : undefined,
    };
  });
}

function planEtcd(hosts: readonly HostPlan[]): NodePlan[] {
  return Array.from({ length: ETCD_MEMBERS }, (_, index) => {
    const name = `etcd-${index + 1}`;
    const host = hosts[index % hosts.length];
    return { name, host: host.name, address: (hosts.length > 1 && host.address) || name };
  });
}

function planImage(topology: Topology, role: Role): ImagePlan {
  const named = topology.images?.[role];
  return { reference: named ?? `jaguar-${role}:${VERSION}`, isBuilt: named === undefined };
}
