import { readFileSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { trustedIssuer } from '../../license/check-license.js';
import { licenseFiles, readSmallText } from '../../license/license-files.js';
import type { Home } from '../../server/config/home.js';
import { type CertificatePlan, certificatesOf } from '../plan/certificates.js';
import type { Plan, Role } from '../plan/plan.js';
import { ensureClusterSecret } from './cluster-secret.js';
import { ensureCertificate, fileNamesOf } from './issue-certificates.js';

/** The private files of one host's containers: for each kind of node, their contents by name. */
export type SecretBundle = Record<Role, Record<string, string>>;

/** The files of a bundle that a server looks for in its `conf/`. */
export const CONF_FILE_NAMES = ['admin.password', 'license.txt', 'installation.id', 'issuer.pub'] as const;

export function tlsDirectory(home: Home): string {
  return join(home.confDirectory, 'tls');
}

/** Where a home keeps the certificates of one of a plan's hosts. */
export function hostTlsDirectory(home: Home, plan: Plan, host: string): string {
  return plan.kind === 'cluster' && plan.hosts.length > 1 ? join(tlsDirectory(home), host) : tlsDirectory(home);
}

/** Every certificate that `up` issues for a plan. */
export function certificateFiles(home: Home, plan: Plan): string[] {
  const hosts = plan.kind === 'cluster' ? plan.hosts.map(({ name }) => name) : [plan.servers[0].host];
  return hosts.flatMap((host) =>
    certificatesOf(plan, host).map(({ name }) => join(hostTlsDirectory(home, plan, host), `${name}.crt`)),
  );
}

/** The names by which clients may know this machine. */
export function machineNames(): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap((assigned) => assigned ?? []);
  const names = /^[a-z0-9][a-z0-9.-]*$/i.test(hostname()) ? [hostname()] : [];
  return [...names, ...addresses.filter(({ family }) => family === 'IPv4').map(({ address }) => address)];
}

/** Gathers a licensed home's password and licence, and `certificates`, which it issues into `directory` as needed. */
export async function gatherBundle(
  home: Home,
  certificates: readonly CertificatePlan[],
  directory: string,
  issuerSetting?: string,
): Promise<SecretBundle> {
  const { license, installation } = licenseFiles(home.confDirectory);
  const server: Record<(typeof CONF_FILE_NAMES)[number], string> = {
    'admin.password': readFileSync(home.adminPasswordFile, 'utf8'),
    'license.txt': readSmallText(license),
    'installation.id': readSmallText(installation),
    'issuer.pub': `${trustedIssuer(home.confDirectory, issuerSetting)}\n`,
  };
  const bundle: SecretBundle = { server, gluster: {}, etcd: {} };
  for (const certificate of certificates) {
    await ensureCertificate(directory, ensureClusterSecret(home), certificate);
    for (const name of fileNamesOf(certificate)) {
      bundle[certificate.role][name] = readFileSync(join(directory, name), 'utf8');
    }
  }
  return bundle;
}
