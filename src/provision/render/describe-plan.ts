import { type ClusterPlan, type NodePlan, nodesOf, type Plan } from '../plan/plan.js';
import { REPLICAS } from '../plan/plan-volume.js';
import { hostAndPort } from '../topology/addresses.js';

function where(plan: Plan, node: NodePlan): string {
  const address = plan.kind === 'cluster' && plan.hosts.find(({ name }) => name === node.host)?.address;
  return address ? ` on ${address}` : '';
}

/** A plan in words, a line for each part. Comparing the lines of two plans shows what changes. */
export function describePlan(plan: Plan): string[] {
  const lines = [
    `${plan.mode} mode on the ${plan.kind === 'local' ? 'local' : 'docker'} runtime`,
    ...plan.servers.map((server) => {
      const tls = plan.clientTls ? ' with TLS' : '';
      return `${server.name}${where(plan, server)} listens on ${hostAndPort(server.listenAddress, server.port)}${tls}`;
    }),
  ];
  if (plan.kind === 'local') {
    if (plan.dataDirectory !== undefined) lines.push(`data in ${plan.dataDirectory}`);
    return [...lines, ...plan.etcdEndpoints.map((url) => `etcd at ${url}`)];
  }
  const roles = new Set(nodesOf(plan).map(({ role }) => role));
  return [...lines, ...describeStorage(plan), ...[...roles].map((role) => `image ${plan.images[role].reference}`)];
}

/** The GlusterFS and etcd of a plan in words. */
export function describeStorage(plan: ClusterPlan): string[] {
  const { volume } = plan;
  if (volume === undefined) return [];
  const copies = volume.arbiter ? 'two copies and an arbiter' : 'three copies';
  return [
    `GlusterFS volume ${volume.name}: ${copies}${volume.tls ? ', with TLS' : ''}`,
    ...volume.bricks.map(({ node, directory }, index) => {
      const part = volume.arbiter && index % REPLICAS === REPLICAS - 1 ? 'the arbiter of' : 'in';
      return `${directory} of ${node.name}${where(plan, node)} is ${part} replica set ${Math.floor(index / REPLICAS) + 1}`;
    }),
    ...plan.etcd.map((member) => `${member.name}${where(plan, member)} takes only mutual TLS`),
  ];
}

export function formatTable(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}
