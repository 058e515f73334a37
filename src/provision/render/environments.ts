// The variables that GlusterFS, etcd and the server are given, whether in a container or on a bare host.
import { join } from 'node:path';
import {
  BRICK_PORTS,
  type ClusterPlan,
  ETCD_CLIENT_PORT,
  ETCD_PEER_PORT,
  etcdUrl,
  MOUNT_POINT,
  type NodePlan,
  type VolumePlan,
} from '../plan/plan.js';
import type { SettingTexts } from '../topology/topology.js';

export type Environment = Record<string, string>;

function yesOrNo(value: boolean): string {
  return value ? 'yes' : 'no';
}

/** The definition that `jaguar-volume` brings a pool to. `parentOf` is the directory of a node's bricks. */
export function volumeEnvironment(volume: VolumePlan, parentOf: (node: NodePlan) => string): Environment {
  return {
    GLUSTER_VOLUME: volume.name,
    GLUSTER_PEERS: volume.nodes.map((node) => node.address).join(' '),
    GLUSTER_BRICKS: volume.bricks
      .map(({ node, directory }) => `${node.address}:${parentOf(node)}/${directory}`)
      .join(' '),
    GLUSTER_ARBITER: yesOrNo(volume.arbiter),
    GLUSTER_OPTIONS: Object.entries(volume.options)
      .map(([option, value]) => `${option}=${value}`)
      .join(' '),
  };
}

export function storageNodeEnvironment(plan: ClusterPlan, volume: VolumePlan, node: NodePlan): Environment {
  return {
    GLUSTER_VOLUME: volume.name,
    GLUSTER_TLS: yesOrNo(volume.tls),
    GLUSTER_PORTS: `${BRICK_PORTS.first}-${BRICK_PORTS.last}`,
    ...(plan.network === 'host' && { GLUSTER_LISTEN_ADDRESS: node.address }),
    ...(node.name === volume.nodes[1].name && { GLUSTER_FIRST_PEER: volume.nodes[0].address }),
  };
}

/** The nodes that a client asks for the volume. Only the first three, so that growth restarts no server. */
export function volumeServers(volume: VolumePlan): string[] {
  return volume.nodes.slice(0, 3).map((node) => node.address);
}

export function mountEnvironment(volume: VolumePlan): Environment {
  return {
    GLUSTER_VOLUME: volume.name,
    GLUSTER_TLS: yesOrNo(volume.tls),
    GLUSTER_SERVERS: volumeServers(volume).join(' '),
  };
}

export interface EtcdPlaces {
  /** An IP address: etcd binds to no name. */
  readonly listenAddress: string;
  readonly dataDirectory: string;
  readonly tlsDirectory: string;
}

/** Both clients and peers must show a certificate of the deployment's etcd authority. */
export function etcdEnvironment(plan: ClusterPlan, member: NodePlan, places: EtcdPlaces): Environment {
  const [authority, certificate, key] = ['etcd-ca.crt', 'etcd.crt', 'etcd.key'].map((f) =>
    join(places.tlsDirectory, f),
  );
  const listener = { ...member, address: places.listenAddress };
  const tls = (prefix: string): Environment => ({
    [`${prefix}_CLIENT_CERT_AUTH`]: 'true',
    [`${prefix}_TRUSTED_CA_FILE`]: authority,
    [`${prefix}_CERT_FILE`]: certificate,
    [`${prefix}_KEY_FILE`]: key,
  });
  return {
    ETCD_NAME: member.name,
    ETCD_DATA_DIR: places.dataDirectory,
    ETCD_LISTEN_CLIENT_URLS: etcdUrl(listener, ETCD_CLIENT_PORT),
    ETCD_LISTEN_PEER_URLS: etcdUrl(listener, ETCD_PEER_PORT),
    ETCD_ADVERTISE_CLIENT_URLS: etcdUrl(member, ETCD_CLIENT_PORT),
    ETCD_INITIAL_ADVERTISE_PEER_URLS: etcdUrl(member, ETCD_PEER_PORT),
    ETCD_INITIAL_CLUSTER: plan.etcd.map((peer) => `${peer.name}=${etcdUrl(peer, ETCD_PEER_PORT)}`).join(','),
    ETCD_INITIAL_CLUSTER_TOKEN: 'jaguar',
    // Without it, a member that was cut off forces an election when it returns. It is the default from 3.5.
    ETCD_PRE_VOTE: 'true',
    // etcd keeps this many requests in memory, and ours can be large. The default is 100,000.
    ETCD_SNAPSHOT_COUNT: '5000',
    ...tls('ETCD'),
    ...tls('ETCD_PEER'),
    ETCDCTL_ENDPOINTS: etcdUrl(member, ETCD_CLIENT_PORT),
    ETCDCTL_CACERT: authority,
    ETCDCTL_CERT: certificate,
    ETCDCTL_KEY: key,
  };
}

/** The settings that put a server on the plan's volume and etcd, with its certificates in `tlsDirectory`. */
export function clusterSettings(plan: ClusterPlan, tlsDirectory: string): SettingTexts {
  const offersTls = plan.clientTls || plan.settings.TLS_CERT_FILE !== undefined;
  return {
    ...plan.settings,
    ...(plan.volume && { DATA_DIRECTORY: `${MOUNT_POINT}/data`, REQUIRE_MOUNT: 'yes' }),
    ...(offersTls && { TLS_CERT_FILE: `${tlsDirectory}/server.crt`, TLS_KEY_FILE: `${tlsDirectory}/server.key` }),
    ...(plan.etcd.length > 0 && {
      ETCD_CA_FILE: `${tlsDirectory}/etcd-ca.crt`,
      ETCD_CERT_FILE: `${tlsDirectory}/etcd-client.crt`,
      ETCD_KEY_FILE: `${tlsDirectory}/etcd-client.key`,
    }),
  };
}
