// Starts glusterd and etcd on a host without Docker: through systemd where it runs, so that they come
// back after a reboot, and otherwise directly.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, closeSync, existsSync, mkdirSync, openSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Home } from '../../server/config/home.js';
import { ensureFile, readIfPresent } from '../files.js';
import { answers } from '../host/ports.js';
import { ETCD_PEER_PORT, type NodePlan } from '../plan/plan.js';
import { ProvisionError } from '../provision-error.js';
import { etcdEnvironment } from '../render/environments.js';
import { lastLines, runProgram, succeeds } from '../run-program.js';
import { tlsDirectory } from '../secrets/bundle.js';
import type { Print } from '../steps.js';
import { waitOut } from '../wait.js';
import type { BarePlan, ThisHost } from './bare-plan.js';

const START_TIMEOUT_MS = 60_000;
const ETCD_DATA = '/var/lib/jaguar-etcd';
const ETCD_UNIT = 'jaguar-etcd.service';
const SECURE_ACCESS = '/var/lib/glusterd/secure-access';
/** Debian builds GlusterFS to look in the first, and Red Hat in the second. */
const GLUSTER_TLS_DIRECTORIES = ['/usr/lib/ssl', '/etc/ssl'];

function hasSystemd(): boolean {
  return existsSync('/run/systemd/system');
}

export async function requirePackages(needsEtcd: boolean): Promise<void> {
  const needs = [['glusterd', 'glusterfs-server'], ...(needsEtcd ? [['etcd', 'etcd-server']] : [])];
  const missing: string[] = [];
  for (const [program, name] of needs) if (!(await succeeds(program, ['--version']))) missing.push(name);
  if (missing.length === 0) return;
  throw new ProvisionError(
    `this host lacks ${missing.join(' and ')}`,
    `Install ${missing.length > 1 ? 'them' : 'it'} with its package manager, such as "apt-get install ${missing.join(' ')}".`,
  );
}

export async function startGlusterd(home: Home, { volume }: BarePlan, report: Print): Promise<void> {
  const isAnswering = (): Promise<boolean> => succeeds('gluster', ['--mode=script', 'pool', 'list']);
  const wasAnswering = await isAnswering();
  const isTlsNew = volume.tls && installGlusterTls(home);
  if (wasAnswering && !isTlsNew) return;
  if (hasSystemd()) {
    await runProgram('systemctl', ['enable', 'glusterd']);
    await runProgram('systemctl', ['restart', 'glusterd'], { hint: 'See "journalctl -u glusterd".' });
  } else if (wasAnswering) {
    throw new ProvisionError('glusterd was started before it had certificates', 'Stop it.');
  } else {
    await runProgram('glusterd', [], { hint: 'See /var/log/glusterfs/glusterd.log.' });
  }
  const problem = await waitOut(START_TIMEOUT_MS, async () =>
    (await isAnswering()) ? undefined : 'glusterd does not answer',
  );
  if (problem !== undefined) throw new ProvisionError(problem, 'See /var/log/glusterfs/glusterd.log.');
  report('started glusterd');
}

function installGlusterTls(home: Home): boolean {
  const files = { pem: 'gluster.crt', key: 'gluster.key', ca: 'gluster-ca.crt' };
  const changes = GLUSTER_TLS_DIRECTORIES.filter(existsSync).flatMap((directory) =>
    Object.entries(files).map(([extension, name]) =>
      ensureFile(
        join(directory, `glusterfs.${extension}`),
        readFileSync(join(tlsDirectory(home), name), 'utf8'),
        0o600,
      ),
    ),
  );
  return [...changes, ensureFile(SECURE_ACCESS, '')].includes(true);
}

/** Starts this host's member as the home's owner. It serves once a second member has started. */
export async function startEtcd(
  home: Home,
  plan: BarePlan,
  member: NodePlan,
  host: ThisHost,
  report: Print,
): Promise<void> {
  if (await answers(host.ipAddress, ETCD_PEER_PORT)) return;
  const { uid, gid } = statSync(home.root);
  mkdirSync(ETCD_DATA, { recursive: true, mode: 0o700 });
  chownSync(ETCD_DATA, uid, gid);
  const places = { listenAddress: host.ipAddress, dataDirectory: ETCD_DATA, tlsDirectory: tlsDirectory(home) };
  const environment = etcdEnvironment(plan, member, places);
  const logFile = join(home.logDirectory, 'etcd.log');
  if (hasSystemd()) {
    ensureFile(join('/etc/systemd/system', ETCD_UNIT), etcdUnit(environment, uid, gid));
    await runProgram('systemctl', ['daemon-reload']);
    await runProgram('systemctl', ['enable', '--now', ETCD_UNIT]);
  } else {
    const log = openSync(logFile, 'a');
    const env = { PATH: process.env.PATH, ...environment };
    const etcd = spawn('etcd', [], { env, uid, gid, cwd: '/', detached: true, stdio: ['ignore', log, log] });
    await once(etcd, 'spawn').finally(() => closeSync(log));
    etcd.unref();
  }
  const isListening = (): Promise<boolean> => answers(host.ipAddress, ETCD_PEER_PORT);
  const problem = await waitOut(START_TIMEOUT_MS, async () =>
    (await isListening()) ? undefined : 'etcd did not start',
  );
  if (problem !== undefined) {
    throw new ProvisionError(
      problem,
      `See ${hasSystemd() ? `"journalctl -u ${ETCD_UNIT}"` : logFile}.`,
      lastLines(readIfPresent(logFile) ?? ''),
    );
  }
  report(`started ${member.name}`);
}

function etcdUnit(environment: Readonly<Record<string, string>>, uid: number, gid: number): string {
  // systemd reads a JSON string's escapes, and takes % for a specifier.
  const assignments = Object.entries(environment).map(([name, value]) =>
    JSON.stringify(`${name}=${value}`).replaceAll('%', '%%'),
  );
  return `${[
    '[Unit]',
    'Description=The etcd member that orders the commits of Jaguar',
    'Wants=network-online.target',
    'After=network-online.target',
    '[Service]',
    `User=${uid}`,
    `Group=${gid}`,
    ...assignments.map((assignment) => `Environment=${assignment}`),
    'ExecStart=/usr/bin/env etcd',
    'Restart=always',
    'RestartSec=2',
    '[Install]',
    'WantedBy=multi-user.target',
  ].join('\n')}\n`;
}
