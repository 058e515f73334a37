// The certificates and keys that the settings name, read and proved usable.

import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { ServerError } from '../server-error.js';
import type { SettingName, Settings } from './schema.js';

/** A certificate chain and its private key, in PEM. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
}

export type EtcdTls = Partial<Certificate> & { readonly ca?: string };

/** What the server shows its clients. */
export function readCertificate(settings: Settings): Certificate | undefined {
  return readPair(settings, 'TLS');
}

/** What a server of a cluster shows etcd, and whom it trusts there. */
export function readEtcdTls(settings: Settings): EtcdTls | undefined {
  if (!settings.CLUSTER_MODE) return undefined;
  const ca = readNamedFile(settings, 'ETCD_CA_FILE');
  try {
    // TLS itself takes any text for an authority, and then trusts nobody.
    if (ca !== undefined) new X509Certificate(ca);
  } catch {
    throw new ServerError(
      `${settings.ETCD_CA_FILE} holds no certificate`,
      'ETCD_CA_FILE must be a certificate in PEM.',
    );
  }
  return { ca, ...readPair(settings, 'ETCD') };
}

function readPair(settings: Settings, use: 'TLS' | 'ETCD'): Certificate | undefined {
  const [certName, keyName] = [`${use}_CERT_FILE`, `${use}_KEY_FILE`] as const;
  const cert = readNamedFile(settings, certName);
  const key = readNamedFile(settings, keyName);
  if (cert === undefined || key === undefined) return undefined;
  try {
    if (cert === '' || key === '') throw new Error('a file is empty');
    createSecureContext({ cert, key });
    return { cert, key };
  } catch (error) {
    throw new ServerError(
      `${settings[certName]} and ${settings[keyName]} cannot be used for TLS: ${(error as Error).message}`,
      `${certName} must be a certificate in PEM, and ${keyName} its key, with no passphrase.`,
    );
  }
}

function readNamedFile(settings: Settings, name: SettingName & `${string}_FILE`): string | undefined {
  const path = settings[name];
  try {
    return path === undefined ? undefined : readFileSync(path, 'utf8');
  } catch (error) {
    throw new ServerError(`${name} cannot be read: ${(error as Error).message}`);
  }
}
