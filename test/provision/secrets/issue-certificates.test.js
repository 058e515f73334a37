import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { execa } from 'execa';
import { ensureCertificate } from '#dist/provision/secrets/issue-certificates.js';
import { scratchDirectory } from '../../support/scratch.js';

const SECRET = 'a'.repeat(64);
const MEMBER = { role: 'etcd', authority: 'etcd', name: 'etcd', hostNames: ['etcd-1', '10.88.0.11'] };

async function issue(plan = MEMBER, secret = SECRET) {
  const directory = scratchDirectory();
  await ensureCertificate(directory, secret, plan);
  return directory;
}

async function trusts(authorityFile, directory) {
  const args = ['verify', '-x509_strict', '-CAfile', authorityFile, join(directory, 'etcd.crt')];
  return (await execa('openssl', args, { reject: false })).exitCode === 0;
}

test('hosts that share the secret trust each other, and nobody else', async (t) => {
  const authority = join(await issue(), 'etcd-ca.crt');
  t.true(await trusts(authority, await issue()));
  t.false(await trusts(authority, await issue(MEMBER, 'b'.repeat(64))));
  t.false(await trusts(authority, await issue({ ...MEMBER, authority: 'clients' })));
});

test("a key is private, and the authority's is not stored", async (t) => {
  const directory = await issue();
  t.deepEqual(readdirSync(directory), ['etcd-ca.crt', 'etcd.crt', 'etcd.key']);
  t.is(statSync(join(directory, 'etcd.key')).mode & 0o777, 0o600);
});

test('a certificate is issued again only for a new name, a damaged file or another secret', async (t) => {
  const directory = await issue();
  t.false(await ensureCertificate(directory, SECRET, MEMBER));
  const renamed = { ...MEMBER, hostNames: ['etcd-2'] };
  t.true(await ensureCertificate(directory, SECRET, renamed));
  t.is(new X509Certificate(readFileSync(join(directory, 'etcd.crt'))).subjectAltName, 'DNS:etcd-2');
  writeFileSync(join(directory, 'etcd.key'), 'damaged');
  t.true(await ensureCertificate(directory, SECRET, renamed));
  t.true(await ensureCertificate(directory, 'b'.repeat(64), renamed));
});
