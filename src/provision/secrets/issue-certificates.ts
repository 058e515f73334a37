import { createPrivateKey, generateKeyPairSync, type KeyObject, randomBytes, X509Certificate } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureFile, readIfPresent } from '../files.js';
import type { Authority, CertificatePlan } from '../plan/certificates.js';
import { runProgram } from '../run-program.js';
import { authorityKey } from './cluster-secret.js';

const VALID_DAYS = 3650;
export const RENEWAL_MS = 30 * 24 * 3600 * 1000;

export function authorityFileName(authority: Authority): string {
  return `${authority}-ca.crt`;
}

export function fileNamesOf({ name, authority }: CertificatePlan): string[] {
  return [`${name}.crt`, `${name}.key`, authorityFileName(authority)];
}

/** Sees that `directory` has a certificate, its key and its authority. Says whether it had to issue one. */
export async function ensureCertificate(directory: string, secret: string, plan: CertificatePlan): Promise<boolean> {
  const authority = await ensureAuthority(directory, secret, plan.authority);
  const [certificateFile, keyFile] = fileNamesOf(plan).map((name) => join(directory, name));
  const isCurrent = isSound(certificateFile, (certificate) => {
    const covers = (name: string): unknown => (isIP(name) ? certificate.checkIP(name) : certificate.checkHost(name));
    return (
      certificate.checkPrivateKey(createPrivateKey(readIfPresent(keyFile) ?? '')) &&
      certificate.verify(new X509Certificate(authority).publicKey) &&
      plan.hostNames.every(covers)
    );
  });
  if (isCurrent) return false;

  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const names = plan.hostNames.map((name) => `${isIP(name) ? 'IP' : 'DNS'}:${name}`);
  const extensions = [
    'basicConstraints=critical,CA:FALSE',
    'keyUsage=critical,digitalSignature',
    'extendedKeyUsage=serverAuth,clientAuth',
    'authorityKeyIdentifier=keyid',
    ...(names.length > 0 ? [`subjectAltName=${names.join(',')}`] : []),
  ];
  const signer = { certificate: authority, key: authorityKey(secret, plan.authority) };
  const certificate = await sign(plan.name, privateKey, extensions, signer);
  ensureFile(keyFile, pemOf(privateKey), 0o600);
  return ensureFile(certificateFile, certificate);
}

/** Sees that `directory` has an authority's certificate, and returns it. Its key is never stored. */
export async function ensureAuthority(directory: string, secret: string, authority: Authority): Promise<string> {
  const file = join(directory, authorityFileName(authority));
  const key = authorityKey(secret, authority);
  if (!isSound(file, (certificate) => certificate.checkPrivateKey(key))) {
    const extensions = ['basicConstraints=critical,CA:TRUE,pathlen:0', 'keyUsage=critical,keyCertSign'];
    ensureFile(file, await sign(`Jaguar ${authority} authority`, key, extensions));
  }
  return readIfPresent(file) ?? '';
}

/** A missing or damaged file is as good a reason to issue a certificate as an outdated one. */
function isSound(file: string, fits: (certificate: X509Certificate) => boolean): boolean {
  try {
    const certificate = new X509Certificate(readIfPresent(file) ?? '');
    return Date.parse(certificate.validTo) > Date.now() + RENEWAL_MS && fits(certificate);
  } catch {
    return false;
  }
}

function pemOf(key: KeyObject): string {
  return key.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** Node cannot write certificates, so openssl does, in a directory that only we can read. */
async function sign(
  commonName: string,
  key: KeyObject,
  extensions: readonly string[],
  signer?: { readonly certificate: string; readonly key: KeyObject },
): Promise<string> {
  const cwd = mkdtempSync(join(tmpdir(), 'jaguar-tls-'));
  try {
    const files = {
      key: pemOf(key),
      request: `[req]\nprompt=no\ndistinguished_name=subject\n[subject]\nCN=${commonName}\n`,
      extensions: ['subjectKeyIdentifier=hash', ...extensions, ''].join('\n'),
      ...(signer && { 'signer.crt': signer.certificate, 'signer.key': pemOf(signer.key) }),
    };
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content, { mode: 0o600 });
    const input = await runProgram('openssl', ['req', '-new', '-config', 'request', '-key', 'key'], { cwd });
    const by = signer ? ['-CA', 'signer.crt', '-CAkey', 'signer.key'] : ['-signkey', 'key'];
    const terms = ['-sha256', '-days', String(VALID_DAYS), '-set_serial', `0x${randomBytes(16).toString('hex')}`];
    const args = ['x509', '-req', ...by, ...terms, '-extfile', 'extensions'];
    return `${await runProgram('openssl', args, { cwd, input: `${input}\n` })}\n`;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
