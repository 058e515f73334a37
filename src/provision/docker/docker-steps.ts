import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BRICKS_DIRECTORY } from '../container/paths.js';
import { ensureFile } from '../files.js';
import { adoptAdminPassword, writeClientConf } from '../home/admin-access.js';
import { writeSettings } from '../home/layout.js';
import { certificatesOf, hasOwnClientCertificate } from '../plan/certificates.js';
import { nodesOf, type Role, type RoleNode, type VolumePlan } from '../plan/plan.js';
import { asProvisionError, ProvisionError } from '../provision-error.js';
import { SETUP_COMMAND } from '../render/compose-services.js';
import { volumeEnvironment } from '../render/environments.js';
import { renderHost } from '../render/render-files.js';
import type { ApplyContext } from '../runtime.js';
import { gatherBundle, hostTlsDirectory, machineNames, tlsDirectory } from '../secrets/bundle.js';
import { ensureClusterSecret } from '../secrets/cluster-secret.js';
import { ensureAuthority } from '../secrets/issue-certificates.js';
import type { Print, Step } from '../steps.js';
import { Cluster } from './cluster.js';
import { converge, failureOf } from './converge.js';
import { ensureImages } from './images.js';
import { removeRetired } from './tear-down.js';

/** Healing takes as long as copying what the brick missed. */
const HEAL_WAIT_SECONDS = 3600;
const VOLUME_WAIT_SECONDS = 120;

export function dockerSteps(cluster: Cluster, context: ApplyContext): Step[] {
  const { home, plan } = cluster;
  const names = (role: Role): string =>
    withRole(cluster, role)
      .map((node) => node.name)
      .join(', ');
  const etcd: Step = {
    title: 'etcd',
    purpose: `run ${names('etcd')}`,
    run: (report) => converge(cluster, withRole(cluster, 'etcd'), report),
  };
  return [
    ...context.homeSteps,
    {
      title: 'Images',
      purpose: 'build those that are missing or outdated',
      async run(report) {
        await cluster.onEveryHost((engine) =>
          ensureImages(engine, plan, (line) => report(line + cluster.on(engine.host))),
        );
      },
    },
    {
      title: 'Configuration',
      purpose: `write the Compose files to ${join(home.root, 'compose')}, and hand each host its licence, password and certificates`,
      run: (report) => configure(cluster, context, report),
    },
    ...(plan.volume ? volumeSteps(cluster, plan.volume) : []),
    ...(plan.etcd.length > 0 ? [etcd] : []),
    {
      title: plan.volume ? 'Mount and servers' : 'Server',
      purpose: `run ${names('server')}${plan.volume ? ', each with the volume mounted noatime' : ''}`,
      async run(report) {
        await converge(cluster, withRole(cluster, 'server'), report);
        if (!(await adoptAdminPassword(home, plan))) return;
        await deliverSecrets(cluster);
        report('took the password of admin from JAGUAR_ADMIN_PASSWORD');
      },
    },
  ];
}

function withRole(cluster: Cluster, role: Role): RoleNode[] {
  return nodesOf(cluster.plan).filter((node) => node.role === role);
}

async function configure(cluster: Cluster, { previous, record }: ApplyContext, report: Print): Promise<void> {
  const { home, plan } = cluster;
  if (previous === undefined) await requireUnusedName(cluster);
  // Before the record forgets them, so that an interrupted run finds them again.
  if (previous?.kind === 'cluster') await removeRetired(new Cluster(home, previous), plan, report);
  record();
  if (writeSettings(home, plan.settings)) report(`updated ${home.configFile}`);
  writeClientConf(home, plan);
  if (hasOwnClientCertificate(plan)) await ensureAuthority(tlsDirectory(home), ensureClusterSecret(home), 'clients');
  for (const host of plan.hosts) {
    for (const [name, content] of renderHost(plan, host, { kind: 'up' })) {
      const path = join(cluster.directoryOf(host), name);
      if (ensureFile(path, content)) report(`wrote ${path}`);
    }
  }
  if (await deliverSecrets(cluster)) report('delivered the licence, password and certificates');
}

/** Taking over the volumes of a deployment that another home made would mix two databases' secrets. */
async function requireUnusedName(cluster: Cluster): Promise<void> {
  const { name } = cluster.plan;
  await cluster.onEveryHost(async (engine) => {
    if ((await engine.volumeNames()).length === 0) return;
    throw new ProvisionError(
      `Docker${cluster.on(engine.host)} already has volumes of a deployment named ${name}, which this home did not make`,
      `Choose another --name, or use that deployment's home. If it is gone for good, "docker compose -p ${name} down --volumes" deletes its data.`,
    );
  });
}

/** Sends each host its private files on a container's standard input, and has its servers reload those that changed. */
async function deliverSecrets(cluster: Cluster): Promise<boolean> {
  const { home, plan } = cluster;
  const { LICENSE_ISSUER, TLS_CERT_FILE, TLS_KEY_FILE } = plan.settings;
  const changes = await cluster.onEveryHost(async (engine) => {
    const { host } = engine;
    const certificates = certificatesOf(plan, host.name, host.address === undefined ? machineNames() : []);
    const bundle = await gatherBundle(home, certificates, hostTlsDirectory(home, plan, host.name), LICENSE_ISSUER);
    if (TLS_CERT_FILE && TLS_KEY_FILE && !hasOwnClientCertificate(plan)) {
      bundle.server['server.crt'] = readFileSync(resolve(home.root, TLS_CERT_FILE), 'utf8');
      bundle.server['server.key'] = readFileSync(resolve(home.root, TLS_KEY_FILE), 'utf8');
    }
    const run = ['run', '--rm', '--no-deps', '-T', 'setup', ...SETUP_COMMAND, '--stdin'];
    const isChanged = /^wrote /m.test(await cluster.compose(engine, run, JSON.stringify(bundle)));
    for (const { service, State, Id } of isChanged ? await engine.containers() : []) {
      // Not `docker kill`, after which Docker no longer restarts the container.
      if (service.startsWith('server-') && State === 'running') await engine.exec(Id, ['sh', '-c', 'kill -HUP 1']);
    }
    return isChanged;
  });
  return changes.includes(true);
}

function volumeSteps(cluster: Cluster, volume: VolumePlan): Step[] {
  const nodes = withRole(cluster, 'gluster');
  const act = async (action: string, waitSeconds = VOLUME_WAIT_SECONDS): Promise<string[]> => {
    const environment = {
      ...volumeEnvironment(volume, () => BRICKS_DIRECTORY),
      GLUSTER_WAIT_SECONDS: String(waitSeconds),
    };
    try {
      const options = { environment, timeoutMs: (waitSeconds * 4 + 60) * 1000 };
      return (await cluster.exec(nodes[0], ['jaguar-volume', action], options)).split('\n').filter(Boolean);
    } catch (error) {
      const { message, detail } = asProvisionError(error);
      throw await failureOf(cluster, nodes[0], message, detail);
    }
  };
  const step = (title: string, purpose: string, action: string): Step => ({
    title,
    purpose,
    run: async (report) => (await act(action)).forEach((line) => void report(line)),
  });
  return [
    {
      title: 'Storage nodes',
      purpose: `run ${nodes.map((node) => node.name).join(', ')}`,
      // Stopping a brick that holds the only good copy of a file would stall whoever needs it.
      run: (report) => converge(cluster, nodes, report, async () => void (await act('healed', HEAL_WAIT_SECONDS))),
    },
    step('Peers', 'join the storage nodes into one pool', 'peers'),
    step('Volume', `create the volume ${volume.name}, or grow it to ${volume.bricks.length} bricks`, 'volume'),
    step('Volume options', 'tune the volume for a database', 'options'),
    step('Bricks', 'start every brick', 'start'),
  ];
}
