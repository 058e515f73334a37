import { ETCD_CLIENT_PORT, ETCD_PEER_PORT, GLUSTERD_PORT, type NodePlan, type Plan } from './plan.js';

export interface PortPlan {
  readonly node: NodePlan;
  readonly listenAddress: string;
  readonly port: number;
}

/** The fixed ports that a plan takes on its hosts. On a single host, GlusterFS and etcd take none. */
export function portsOf(plan: Plan): PortPlan[] {
  const ports = plan.servers.flatMap((node) => [
    { node, listenAddress: node.listenAddress, port: node.port },
    ...(node.metrics ? [{ node, ...node.metrics }] : []),
  ]);
  if (plan.kind === 'local' || plan.network === 'bridge') return ports;
  const on = (nodes: readonly NodePlan[], port: number): PortPlan[] =>
    nodes.map((node) => ({ node, listenAddress: node.address, port }));
  return [
    ...ports,
    ...on(plan.volume?.nodes ?? [], GLUSTERD_PORT),
    ...on(plan.etcd, ETCD_CLIENT_PORT),
    ...on(plan.etcd, ETCD_PEER_PORT),
  ];
}
