import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { scratchDirectory } from './scratch.js';

/** A self-signed certificate for 127.0.0.1. It needs openssl. `settings` suit jaguar.conf, and `ca` a client. */
export async function makeCertificate(commonName) {
  const directory = scratchDirectory();
  const [cert, key] = [join(directory, 'server.crt'), join(directory, 'server.key')];
  const subject = ['-subj', `/CN=${commonName}`, '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
  const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', key];
  await execa('openssl', ['req', '-x509', '-days', '2', ...newKey, ...subject, '-out', cert]);
  return { settings: { TLS_CERT_FILE: cert, TLS_KEY_FILE: key }, ca: readFileSync(cert, 'utf8') };
}
