import { X509Certificate } from 'node:crypto';
import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkLicense } from '../../license/check-license.js';
import { readSettings } from '../../server/config/config-file.js';
import type { Home } from '../../server/config/home.js';
import { readCertificate, readEtcdTls } from '../../server/config/tls-files.js';
import { examining, type Finding, fail, pass, RUN_UP, warn } from '../finding.js';
import { hasOwnClientCertificate } from '../plan/certificates.js';
import type { Plan } from '../plan/plan.js';
import { runProgram } from '../run-program.js';
import { RENEWAL_MS } from '../secrets/issue-certificates.js';

const PROGRAMS = ['jdbserv', 'jadmin', 'jdbstart', 'jdbstop'];
const LICENSE_NOTICE_MS = 7 * 24 * 3600 * 1000;

export function checkHome(home: Home): Finding {
  const needed = [home.root, home.binDirectory, home.confDirectory, join(home.root, 'data'), home.logDirectory];
  const missing = needed.find((path) => !existsSync(path) || !statSync(path).isDirectory());
  return missing === undefined
    ? pass('home', `${home.root} is laid out`)
    : fail('home', `${missing} is missing`, RUN_UP);
}

export async function checkPrograms(home: Home): Promise<Finding[]> {
  const findings = PROGRAMS.map((name) =>
    examining(name, RUN_UP, async () => {
      const path = join(home.binDirectory, name);
      if (!existsSync(path)) return fail(name, `${path} is missing`, RUN_UP);
      try {
        accessSync(path, constants.X_OK);
      } catch {
        return fail(name, `${path} cannot be executed`, RUN_UP);
      }
      const version = await runProgram(path, ['--version'], { timeout: 60_000 });
      return /^\d+\.\d+/.test(version)
        ? pass(name, `runs, version ${version}`)
        : fail(name, `${path} is not Jaguar's`, RUN_UP);
    }),
  );
  return (await Promise.all(findings)).flat();
}

export function checkInstalledLicense(home: Home, plan: Plan): Finding {
  const status = checkLicense(home.confDirectory, { issuer: plan.settings.LICENSE_ISSUER });
  if (status.kind !== 'valid') return fail('licence', status.message, status.hint);
  return (status.license.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY) < Date.now() + LICENSE_NOTICE_MS
    ? warn(
        'licence',
        status.message,
        'Get a new one with reqlicense, and install it with "jaguar-provision up --license".',
      )
    : pass('licence', status.message);
}

export function checkConfiguration(home: Home): Promise<Finding[]> {
  return examining('configuration', `Correct ${home.configFile}.`, () => {
    if (!existsSync(home.configFile)) return fail('configuration', `${home.configFile} is missing`, RUN_UP);
    readSettings(home);
    return pass('configuration', `${home.configFile} is valid`);
  });
}

export function checkPasswordFile({ adminPasswordFile: file }: Home): Finding {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats === undefined) return fail('password', `${file} is missing`, `Set JAGUAR_ADMIN_PASSWORD. ${RUN_UP}`);
  return (stats.mode & 0o077) === 0
    ? pass('password', `only its owner can read ${file}`)
    : fail('password', `other users can read ${file}`, RUN_UP);
}

/** The settings that name certificates which `up` does not renew. */
export function usersCertificateSettings(plan: Plan): ('TLS_CERT_FILE' | 'ETCD_CERT_FILE')[] {
  return [
    ...(plan.settings.TLS_CERT_FILE && !hasOwnClientCertificate(plan) ? (['TLS_CERT_FILE'] as const) : []),
    ...(plan.kind === 'local' && plan.mode === 'distributed' && plan.settings.ETCD_CERT_FILE
      ? (['ETCD_CERT_FILE'] as const)
      : []),
  ];
}

/** A running server goes on with what it has read, so a lost key would otherwise show only at its next start. */
export function checkKeys(home: Home): Promise<Finding[]> {
  return examining('certificates', `Correct the file, or its setting in ${home.configFile}. ${RUN_UP}`, () => {
    const settings = readSettings(home);
    readCertificate(settings);
    readEtcdTls(settings);
    return [];
  });
}

/** Examines the one of `files` that ends first. */
export async function checkCertificates(plan: Plan, files: readonly string[]): Promise<Finding[]> {
  if (files.length === 0) return [];
  const named = usersCertificateSettings(plan);
  const mend = named.length > 0 ? `Renew ${named.join(' or ')} if it is the one. ${RUN_UP}` : RUN_UP;
  return examining('certificates', mend, () => {
    const ends = files.map((file) => ({ file, end: new Date(new X509Certificate(readFileSync(file)).validTo) }));
    const { file, end } = ends.reduce((first, next) => (next.end < first.end ? next : first));
    const day = end.toISOString().slice(0, 10);
    if (end.getTime() < Date.now()) return fail('certificates', `${file} expired on ${day}`, mend);
    return end.getTime() < Date.now() + RENEWAL_MS
      ? warn('certificates', `${file} expires on ${day}`, mend)
      : pass('certificates', `valid until ${day}`);
  });
}
