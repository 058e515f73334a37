// A plan is plain data. The dry run, the Compose files, `up` and the host scripts all read it.
import type { Mode, SettingTexts } from '../topology/topology.js';

/** The user and group that own the data inside containers. The Dockerfiles create them. */
export const CONTAINER_UID = 8888;
export const GLUSTERD_PORT = 24007;
export const BRICK_PORTS = { first: 49152, last: 49183 } as const;
export const ETCD_CLIENT_PORT = 2379;
export const ETCD_PEER_PORT = 2380;
export const MOUNT_POINT = '/mnt/jaguar';

export type Plan = LocalPlan | ClusterPlan;

interface CommonPlan {
  readonly mode: Mode;
  readonly name: string;
  readonly servers: readonly ServerPlan[];
  /** Whether clients are offered TLS: whenever a server can be reached from beyond its host. */
  readonly clientTls: boolean;
  /** What `up` writes into the home's `jaguar.conf`. Undefined removes a setting. */
  readonly settings: SettingTexts;
}

/** One server as a process of this machine. */
export interface LocalPlan extends CommonPlan {
  readonly kind: 'local';
  readonly dataDirectory?: string;
  readonly etcdEndpoints: readonly string[];
}

/** Servers, and the storage and etcd that they need, placed on hosts. */
export interface ClusterPlan extends CommonPlan {
  readonly kind: 'cluster';
  /** One host keeps its nodes on a network of their own. Several hosts use their own addresses. */
  readonly network: 'bridge' | 'host';
  readonly hosts: readonly HostPlan[];
  readonly volume?: VolumePlan;
  readonly etcd: readonly NodePlan[];
  readonly baseImage: string;
  readonly images: Readonly<Record<Role, ImagePlan>>;
}

export const ROLES = ['server', 'gluster', 'etcd'] as const;
export type Role = (typeof ROLES)[number];

export interface ImagePlan {
  readonly reference: string;
  /** False for an image that the user named, which is pulled instead. */
  readonly isBuilt: boolean;
}

export interface HostPlan {
  readonly name: string;
  /** Undefined for this machine. */
  readonly address?: string;
  /** Undefined for the engine that the `docker` command uses. */
  readonly docker?: string;
  readonly certificates?: string;
  readonly brickDirectory?: string;
}

export interface NodePlan {
  readonly name: string;
  /** The name of its host. */
  readonly host: string;
  /** By this, clients reach a server, and the other nodes a storage node or an etcd member. */
  readonly address: string;
}

export interface ServerPlan extends NodePlan {
  readonly port: number;
  /** The address on its host that the port is bound to. */
  readonly listenAddress: string;
  readonly metrics?: { readonly listenAddress: string; readonly port: number };
}

export interface VolumePlan {
  readonly name: string;
  readonly nodes: readonly NodePlan[];
  /** In GlusterFS's order: each three in a row are one replica set, whose last may be an arbiter. */
  readonly bricks: readonly BrickPlan[];
  readonly arbiter: boolean;
  readonly tls: boolean;
  readonly options: Readonly<Record<string, string>>;
}

export interface BrickPlan {
  readonly node: NodePlan;
  readonly directory: string;
}

export type RoleNode = NodePlan & { readonly role: Role };

/** Every long-running node of a plan, in the order in which they start. */
export function nodesOf(plan: ClusterPlan): RoleNode[] {
  return [
    ...(plan.volume?.nodes ?? []).map((node) => ({ ...node, role: 'gluster' as const })),
    ...plan.etcd.map((node) => ({ ...node, role: 'etcd' as const })),
    ...plan.servers.map((node) => ({ ...node, role: 'server' as const })),
  ];
}

export function etcdUrl(member: NodePlan, port: number): string {
  return `https://${member.address}:${port}`;
}
