import { lchownSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readAdminPassword, writeAdminPassword } from '../../server/config/admin-password.js';
import { type Home, resolveHome } from '../../server/config/home.js';
import { keepAdminPassword } from '../home/admin-access.js';
import { writeSettings } from '../home/layout.js';
import { readRecord, writeRecord } from '../home/record.js';
import { certificatesOf } from '../plan/certificates.js';
import { makePlan } from '../plan/make-plan.js';
import { ETCD_CLIENT_PORT, etcdUrl, MOUNT_POINT } from '../plan/plan.js';
import { requireSameKind } from '../plan/safe-change.js';
import { PACKAGE_ROOT } from '../program/package-root.js';
import { ProvisionError } from '../provision-error.js';
import { describeStorage } from '../render/describe-plan.js';
import { clusterSettings, volumeEnvironment } from '../render/environments.js';
import { runProgram, succeeds } from '../run-program.js';
import { machineNames, tlsDirectory } from '../secrets/bundle.js';
import {
  clusterSecretFile,
  ensureClusterSecret,
  givenClusterSecret,
  sharedAdminPassword,
} from '../secrets/cluster-secret.js';
import { ensureCertificate } from '../secrets/issue-certificates.js';
import { describeSteps, type Print, runSteps, type Step } from '../steps.js';
import { resolveTopology } from '../topology/resolve-topology.js';
import { requireRoot } from './account.js';
import { BARE_BRICK_DIRECTORY, type BarePlan, bareHostsPlan, findThisHost, type ThisHost } from './bare-plan.js';
import { requirePackages, startEtcd, startGlusterd } from './daemons.js';
import { mountVolume } from './mount-volume.js';

const FIRST_SCRIPT = 'SetupGlusterOnFirstHost.sh';
const OTHER_SCRIPT = 'SetupGlusterOnOtherHosts.sh';

export interface HostFlags {
  readonly home?: string;
  readonly isFirst: boolean;
  readonly arbiter?: boolean;
  readonly waitSeconds: number;
  readonly dryRun?: boolean;
}

/** Applies this host's share of the plan without Docker. Its home is then an ordinary local deployment. */
export async function setUpHost(flags: HostFlags, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  const plan = bareHostsPlan(home, flags.arbiter);
  const host = await findThisHost(home, plan);
  const [script, other] = flags.isFirst ? [FIRST_SCRIPT, OTHER_SCRIPT] : [OTHER_SCRIPT, FIRST_SCRIPT];
  if (flags.isFirst !== (host.name === plan.hosts[0].name)) {
    throw new ProvisionError(
      `this machine is ${flags.isFirst ? 'not ' : ''}the first host in ${home.hostsFile}`,
      `Run ${other} here.`,
    );
  }
  const steps = hostSteps(home, plan, host, flags);
  if (flags.dryRun) {
    for (const line of [...describeStorage(plan), '', ...describeSteps(steps)]) print(line);
    return;
  }
  requireRoot(script);
  await runSteps(steps, print).finally(() => giveBack(home));
  const hasServer = plan.servers.some((server) => server.host === host.name);
  print(
    hasServer
      ? `This host is ready. As the owner of ${home.root}, run bin/jdbstart.`
      : 'This host is ready to hold bricks.',
  );
}

function hostSteps(home: Home, plan: BarePlan, host: ThisHost, { isFirst, waitSeconds }: HostFlags): Step[] {
  const { volume } = plan;
  const [node, member, server] = [volume.nodes, plan.etcd, plan.servers].map((all) =>
    all.find((n) => n.host === host.name),
  );
  const act = async (action: string, report: Print): Promise<void> => {
    const env = {
      ...volumeEnvironment(volume, () => BARE_BRICK_DIRECTORY),
      GLUSTER_FIRST_PEER: volume.nodes[0].address,
      GLUSTER_WAIT_SECONDS: String(waitSeconds),
    };
    const script = join(PACKAGE_ROOT, 'docker', 'gluster', 'jaguar-volume');
    const hint =
      'Run SetupGlusterOnOtherHosts.sh on every other host, and let them reach each other on TCP 24007 and 49152 to 60999.';
    const output = await runProgram('bash', [script, action], { env, hint, timeout: 0 });
    for (const line of output.split('\n').filter(Boolean)) report(line);
  };
  const steps: (Step | false | undefined)[] = [
    { title: 'Packages', purpose: 'look for GlusterFS and etcd', run: () => requirePackages(member !== undefined) },
    {
      title: 'Configuration',
      purpose: `point jaguar.conf at the volume${plan.etcd.length > 0 ? ' and etcd' : ''}, and make this host's certificates`,
      run: (report) => configure(home, plan, host, isFirst, report).finally(() => giveBack(home)),
    },
    member && {
      title: 'etcd',
      purpose: `run ${member.name}`,
      run: (report) => startEtcd(home, plan, member, host, report),
    },
    {
      title: 'Storage node',
      purpose: `run glusterd, with bricks under ${BARE_BRICK_DIRECTORY}`,
      async run(report) {
        if (node !== undefined) mkdirSync(BARE_BRICK_DIRECTORY, { recursive: true, mode: 0o700 });
        await startGlusterd(home, plan, report);
      },
    },
    isFirst && {
      title: 'Peers and volume',
      purpose: 'join the hosts into one pool, and create, tune and start the volume',
      run(report) {
        report('each of the other hosts must run SetupGlusterOnOtherHosts.sh for this to finish');
        return act('all', report);
      },
    },
    server && {
      title: 'Mount',
      purpose: `mount the volume at ${MOUNT_POINT}`,
      run: (report) => mountVolume(volume, waitSeconds, report),
    },
    node === volume.nodes[1] && {
      title: 'Peer names',
      purpose: 'once the volume exists, probe the first host back so that the pool knows it by name',
      run: async (report) =>
        (await succeeds('gluster', ['volume', 'status', volume.name])) ? act('probe-back', report) : undefined,
    },
  ];
  return steps.filter((step) => step !== false && step !== undefined);
}

async function configure(home: Home, plan: BarePlan, host: ThisHost, isFirst: boolean, report: Print): Promise<void> {
  const { DATA_DIRECTORY, REQUIRE_MOUNT, ETCD_CA_FILE, ETCD_CERT_FILE, ETCD_KEY_FILE } = clusterSettings(
    plan,
    'conf/tls',
  );
  const etcd = plan.etcd.length > 0 ? plan.etcd.map((member) => etcdUrl(member, ETCD_CLIENT_PORT)) : undefined;
  const settings = { REQUIRE_MOUNT, ...(etcd && { ETCD_CA_FILE, ETCD_CERT_FILE, ETCD_KEY_FILE }) };
  const flags = { mode: plan.mode, runtime: 'local', dataDirectory: DATA_DIRECTORY, etcd, settings } as const;
  const topology = resolveTopology(home, { flags });
  const recorded = readRecord(home);
  if (recorded !== undefined) requireSameKind(recorded, topology);
  const local = makePlan(topology);

  const shared = certificatesOf(plan, host.name).filter(({ authority }) => authority !== 'clients');
  if (shared.length > 0 && !isFirst && givenClusterSecret(home) === undefined) {
    throw new ProvisionError(
      `${clusterSecretFile(home)} is missing, and the hosts' certificates are made from it`,
      'Start SetupGlusterOnFirstHost.sh on the first host, which makes it, and copy it from there to here.',
    );
  }
  for (const certificate of [...shared, ...certificatesOf(local, local.servers[0].host, machineNames())]) {
    const isNew = await ensureCertificate(tlsDirectory(home), ensureClusterSecret(home), certificate);
    if (isNew) report(`issued the certificate ${certificate.name}`);
  }
  if (shared.length > 0 && isFirst) report(`the other hosts need a copy of ${clusterSecretFile(home)}`);
  // Whichever server starts first gives admin its password, so all must hold the same one.
  if (etcd !== undefined && readAdminPassword(home) === undefined && !process.env.JAGUAR_ADMIN_PASSWORD) {
    writeAdminPassword(home, sharedAdminPassword(ensureClusterSecret(home)));
  }
  keepAdminPassword(home, report);
  if (writeSettings(home, local.settings)) report(`updated ${home.configFile}`);
  writeRecord(home, topology);
}

/** What root has written in the home belongs to its owner. */
function giveBack({ root, confDirectory, logDirectory }: Home): void {
  const { uid, gid } = statSync(root);
  for (const directory of [confDirectory, logDirectory]) {
    for (const name of readdirSync(directory, { recursive: true, encoding: 'utf8' }))
      lchownSync(join(directory, name), uid, gid);
  }
}
