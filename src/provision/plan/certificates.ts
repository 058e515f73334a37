import { isEveryInterface } from '../topology/addresses.js';
import type { Plan, Role } from './plan.js';
import { GLUSTER_IDENTITY } from './plan-volume.js';

/** Each purpose has its own authority, so that a certificate for one opens no other. */
export type Authority = 'clients' | 'etcd' | 'gluster';

export interface CertificatePlan {
  /** The kind of node whose secrets it belongs to. */
  readonly role: Role;
  readonly authority: Authority;
  /** Its common name, and the name of its files. */
  readonly name: string;
  /** The names that it serves under. With none, it only identifies its holder. */
  readonly hostNames: readonly string[];
}

/** Where a server outside a container finds the certificate that `up` makes for it. */
export const OWN_TLS_SETTINGS = { TLS_CERT_FILE: 'conf/tls/server.crt', TLS_KEY_FILE: 'conf/tls/server.key' } as const;

const LOOPBACK_NAMES = ['localhost', '127.0.0.1'];

/** Whether clients are offered a certificate of the deployment's own, because the user has named none. */
export function hasOwnClientCertificate(plan: Plan): boolean {
  const { TLS_CERT_FILE } = plan.settings;
  return TLS_CERT_FILE === undefined ? plan.clientTls : TLS_CERT_FILE === OWN_TLS_SETTINGS.TLS_CERT_FILE;
}

/** The certificates that the nodes on one host need. `machineNames` are other names that its clients may use. */
export function certificatesOf(plan: Plan, host: string, machineNames: readonly string[] = []): CertificatePlan[] {
  const certificates: CertificatePlan[] = [];
  const servers = plan.servers.filter((server) => server.host === host);
  if (servers.length > 0 && hasOwnClientCertificate(plan)) {
    const [{ address, listenAddress }] = servers;
    const hostNames = new Set([address, ...LOOPBACK_NAMES, ...(isEveryInterface(listenAddress) ? machineNames : [])]);
    certificates.push({ role: 'server', authority: 'clients', name: 'server', hostNames: [...hostNames] });
  }
  if (plan.kind === 'local') return certificates;

  if (plan.volume?.tls) {
    certificates.push({ role: 'gluster', authority: 'gluster', name: GLUSTER_IDENTITY, hostNames: [] });
  }
  const members = plan.etcd.filter((member) => member.host === host).map((member) => member.address);
  if (members.length > 0) {
    certificates.push({ role: 'etcd', authority: 'etcd', name: 'etcd', hostNames: [...members, ...LOOPBACK_NAMES] });
  }
  if (servers.length > 0 && plan.etcd.length > 0) {
    certificates.push({ role: 'server', authority: 'etcd', name: 'etcd-client', hostNames: [] });
  }
  return certificates;
}
