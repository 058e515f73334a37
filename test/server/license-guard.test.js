import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { generateIssuerKey, issuerOf } from '#dist/license/issuer.js';
import { signLicense } from '#dist/license/license.js';
import { licenseFiles, readInstallationId } from '#dist/license/license-files.js';
import { LicenseGuard } from '#dist/server/license-guard.js';
import { installServer, startServer, until } from '../support/server.js';

const DAY_MS = 86_400_000;

function installLicense({ home }, leftMs) {
  const files = licenseFiles(home.confDirectory);
  const key = generateIssuerKey();
  const terms = {
    installation: readInstallationId(files.installation),
    issuedAt: new Date(Date.now() - 30 * DAY_MS),
    expiresAt: new Date(Date.now() + leftMs),
  };
  writeFileSync(files.issuer, issuerOf(key));
  writeFileSync(files.license, signLicense(terms, key));
}

test('a missing or tampered licence stops the start, with the steps to get one', async (t) => {
  const server = await installServer();
  const { licenseFile } = server.home;
  writeFileSync(licenseFile, readFileSync(licenseFile, 'utf8').replace(' eyJ', ' eyK'));
  const tampered = await server.run('jdbstart');
  rmSync(licenseFile);
  const missing = await server.run('jdbstart');
  t.deepEqual([tampered.exitCode, missing.exitCode], [1, 1]);
  t.regex(tampered.stderr, /licence.*reqlicense/s);
  t.regex(missing.stderr, /there is no licence.*reqlicense/s);
});

test('a server started with an expired licence serves reads and backups until a new one and SIGHUP', async (t) => {
  const server = await startServer({ SESSION_THREADS: 1 });
  t.teardown(() => server.stop());
  await server.query('create table t (k int primary key)');
  installLicense(server, -DAY_MS);
  await server.reload();
  await server.query('insert into t values (1)');
  t.true(server.log().some(({ level, msg }) => level === 'warn' && /licence expired/.test(msg)));

  await server.restart();
  const client = await server.connect();
  t.deepEqual((await client.query('select * from t')).rows, [{ k: 1 }]);
  await t.throwsAsync(client.query('insert into t values (2)'), { code: '25006', message: /licence expired/ });
  t.is((await server.run('jadmin', ['backup', join(server.home.root, 'kept')])).exitCode, 0);

  writeFileSync(server.home.licenseFile, 'nonsense');
  await server.reload();
  await t.throwsAsync(client.query('insert into t values (2)'), { code: '25006' });
  installLicense(server, 30 * DAY_MS);
  await server.reload();
  t.is((await client.query('insert into t values (2)')).rowCount, 1);
});

test('a licence that runs out under a running server brings a warning and nothing else', async (t) => {
  const server = await installServer();
  installLicense(server, 30 * DAY_MS);
  const warnings = [];
  const guard = new LicenseGuard(server.home, undefined, {
    write: (topic, message) => topic === 'warning' && warnings.push(message),
  });
  t.deepEqual(warnings, []);
  installLicense(server, 200);
  guard.reload(undefined);
  await until(() => /licence expired at .* read-only after its next start/.test(warnings.at(-1)));
  t.is(guard.writeRefusal, undefined);
  guard.stop();
});
