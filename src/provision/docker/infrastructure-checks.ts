import { BRICKS_DIRECTORY, SERVER_HOME } from '../container/paths.js';
import { examining, type Finding, fail, pass, RUN_UP, warn } from '../finding.js';
import { findMount, type Mount } from '../host/mounts.js';
import { MOUNT_POINT, type NodePlan, nodesOf, type VolumePlan } from '../plan/plan.js';
import type { NodeStatus } from '../runtime.js';
import { checkEtcd, type MemberHealth } from '../verify/etcd-health.js';
import { checkGluster } from '../verify/gluster-health.js';
import type { Cluster } from './cluster.js';

/** Examines the mounts, GlusterFS and etcd from inside the containers, whose `statuses` have just been taken. */
export async function checkContainers(cluster: Cluster, statuses: readonly NodeStatus[]): Promise<Finding[]> {
  const { plan } = cluster;
  const statusOf = (node: NodePlan): NodeStatus | undefined => statuses.find(({ name }) => name === node.name);
  const describe = (node: NodePlan): string =>
    [statusOf(node)?.state, statusOf(node)?.cause].filter(Boolean).join(': ');
  const isUp = (node: NodePlan): boolean => statusOf(node)?.state === 'running';
  const canBeEntered = (node: NodePlan): boolean =>
    ['running', 'starting', 'unhealthy'].includes(statusOf(node)?.state ?? '');

  const askMember = async (member: NodePlan): Promise<MemberHealth> => {
    const { name } = member;
    if (!isUp(member)) return { name, kind: 'unhealthy', cause: `it is ${describe(member)}` };
    const status = await cluster.exec(member, ['etcdctl', 'endpoint', 'status', '--write-out=json']);
    return { name, kind: 'healthy', version: /"version":"([^"]+)"/.exec(status)?.[1] ?? 'unknown' };
  };
  const storageDown = nodesOf(plan).filter((node) => node.role === 'gluster' && !isUp(node));
  const groups = await Promise.all([
    examining('noatime', RUN_UP, () => checkDisks(cluster, (plan.volume?.nodes ?? plan.servers).filter(canBeEntered))),
    plan.volume ? examining('mount', RUN_UP, () => checkMounts(cluster, plan.servers.filter(canBeEntered))) : [],
    storageDown.map((node) => fail('gluster', `${node.name} is ${describe(node)}`, RUN_UP)),
    plan.volume ? checkVolume(cluster, plan.volume, plan.volume.nodes.find(isUp)) : [],
    examining('etcd', RUN_UP, async () => checkEtcd(await Promise.all(plan.etcd.map(askMember)), RUN_UP)),
  ]);
  return groups.flat();
}

async function mountIn(cluster: Cluster, node: NodePlan, path: string): Promise<Mount | undefined> {
  return findMount(await cluster.exec(node, ['cat', '/proc/mounts']), path);
}

/** A Docker volume shows the options of the host's filesystem beneath it. */
async function checkDisks(cluster: Cluster, nodes: readonly NodePlan[]): Promise<Finding[]> {
  const path = cluster.plan.volume ? BRICKS_DIRECTORY : SERVER_HOME;
  const onePerHost = nodes.filter((node) => nodes.find(({ host }) => host === node.host) === node);
  return Promise.all(
    onePerHost.map(async (node) => {
      const disk = `the disk that holds the data${cluster.on(cluster.hostOf(node))}`;
      const mend = 'Run "jaguar-provision check --apply" as root on that machine, then "down" and "up".';
      return (await mountIn(cluster, node, path))?.options.includes('noatime')
        ? pass('noatime', `${disk} is mounted with noatime`)
        : warn('noatime', `${disk} is mounted without noatime, so reads also write`, mend);
    }),
  );
}

function checkMounts(cluster: Cluster, servers: readonly NodePlan[]): Promise<Finding[]> {
  return Promise.all(
    servers.map(async (server) => {
      const mount = await mountIn(cluster, server, MOUNT_POINT);
      if (mount?.type !== 'fuse.glusterfs')
        return fail('mount', `${server.name} does not have the volume mounted`, RUN_UP);
      return mount.options.includes('noatime')
        ? pass('mount', `${server.name} has the volume mounted with noatime`)
        : warn('mount', `${server.name} has the volume mounted without noatime`, 'Restart its container.');
    }),
  );
}

async function checkVolume(cluster: Cluster, volume: VolumePlan, node: NodePlan | undefined): Promise<Finding[]> {
  if (node === undefined) return [];
  return checkGluster((args) => cluster.exec(node, ['gluster', ...args]), {
    name: volume.name,
    peerCount: volume.nodes.length,
    bricks: volume.bricks.map((brick) => `${brick.node.address}:${BRICKS_DIRECTORY}/${brick.directory}`),
    options: volume.options,
  });
}
