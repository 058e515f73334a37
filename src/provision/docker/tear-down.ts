import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { BRICKS_DIRECTORY } from '../container/paths.js';
import { type ClusterPlan, nodesOf } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { brickBind } from '../render/compose-services.js';
import type { Print } from '../steps.js';
import type { Cluster } from './cluster.js';
import type { Engine } from './engine.js';

/** Removes every container. Volumes, and so the data, go only with `purge`. */
export async function tearDown(cluster: Cluster, purge: boolean, print: Print): Promise<void> {
  // Reaching every host first keeps one that is off from leaving the deployment half purged.
  if (purge) await cluster.onEveryHost(async () => undefined);
  const removeAll = (engine: Engine, prefix: string): Promise<unknown> =>
    engine
      .containers()
      .then((all) => Promise.all(all.filter((c) => c.service.startsWith(prefix)).map((c) => engine.remove(c))));
  // Servers write to the volume and to etcd as they stop. A host that cannot be reached fails the next call too.
  await cluster.onEveryHost((engine) => removeAll(engine, 'server-')).catch(() => undefined);
  await cluster.onEveryHost(async (engine) => {
    await removeAll(engine, '');
    for (const id of await engine.networkIds()) await engine.api.getNetwork(id).remove();
    if (!purge) return;
    await emptyBrickDirectories(cluster, engine);
    for (const name of await engine.volumeNames()) await engine.api.getVolume(name).remove();
  });
  if (purge) rmSync(join(cluster.home.root, 'compose'), { recursive: true, force: true });
  print(`Removed the containers of ${cluster.plan.name}.`);
  print(purge ? 'Deleted the data.' : `The data is kept in the Docker volumes ${cluster.plan.name}_*.`);
}

/** Bricks in a directory of the host belong to root, on a machine that we reach only through Docker. */
async function emptyBrickDirectories(cluster: Cluster, engine: Engine): Promise<void> {
  const { plan } = cluster;
  const { reference } = plan.images.gluster;
  for (const node of plan.volume?.nodes.filter(({ host }) => host === engine.host.name) ?? []) {
    const directory = brickBind(plan, engine.host, node);
    if (directory === undefined) continue;
    const container = await engine.api.createContainer({
      Image: reference,
      Cmd: ['find', BRICKS_DIRECTORY, '-mindepth', '1', '-delete'],
      HostConfig: { Binds: [`${directory}:${BRICKS_DIRECTORY}`], NetworkMode: 'none' },
    });
    await container.start();
    const { StatusCode } = await container.wait().finally(() => container.remove({ force: true }));
    if (StatusCode !== 0) throw new ProvisionError(`${directory} could not be emptied`, 'Delete it as root.');
  }
}

/** Removes the servers of the `old` cluster that `next` does not have on the same machine. They hold no data. */
export async function removeRetired(old: Cluster, next: ClusterPlan, report: Print): Promise<void> {
  for (const server of old.plan.servers) {
    const { address } = old.hostOf(server);
    const successor = nodesOf(next).find(({ name }) => name === server.name);
    if (next.hosts.some((host) => host.name === successor?.host && host.address === address)) continue;
    const engine = await old.engineOf(server).catch((error) => {
      // The usual reason to drop a host from a topology is that it has died.
      if (next.hosts.some((host) => host.address === address)) throw error;
      report(`${address} does not answer, so ${server.name} is left there: remove it if that host comes back`);
    });
    if (engine === undefined) continue;
    for (const container of await engine.containers())
      if (container.service === server.name) await engine.remove(container);
    const volume = `${old.plan.name}_${server.name}`;
    if ((await engine.volumeNames()).includes(volume)) await engine.api.getVolume(volume).remove();
    report(`removed ${server.name}`);
  }
}
