import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { checkLicense } from '#dist/license/check-license.js';
import { requestLicense } from '#dist/license/install-license.js';
import { generateIssuerKey, issuerOf } from '#dist/license/issuer.js';
import { signLicense } from '#dist/license/license.js';
import { ensureLicense } from '#dist/provision/home/licensing.js';
import { checkInstalledLicense } from '#dist/provision/verify/installation.js';
import { resolveHome } from '#dist/server/config/home.js';
import { deploymentFor } from '../../support/local-deployment.js';
import { freePort } from '../../support/postgres.js';
import { scratchDirectory } from '../../support/scratch.js';

const key = generateIssuerKey();
const issuer = issuerOf(key);
const DAY_MS = 24 * 3600 * 1000;

/** A licence for `home` from our issuer that ends in so many days. */
function licenseFor(home, days) {
  requestLicense(home.confDirectory);
  const installation = readFileSync(`${home.confDirectory}/installation.id`, 'utf8').trim();
  const [issuedAt, expiresAt] = [-30, days].map((offset) => new Date(Date.now() + offset * DAY_MS));
  return signLicense({ installation, issuedAt, expiresAt }, key);
}

test("up --license installs a named issuer's licence, and refuses one that is not for this home", async (t) => {
  const deployment = deploymentFor(t);
  const home = resolveHome(deployment.home);
  const file = `${scratchDirectory()}/license.txt`;
  const args = ['up', '--port', String(await freePort()), '--license', file, '--issuer', issuer];

  const ours = licenseFor(home, 30);
  writeFileSync(file, licenseFor(resolveHome(scratchDirectory()), 30));
  t.regex((await deployment.attempt(...args)).stderr, /"Licence" failed: the licence is for another installation/);
  t.false(existsSync(home.licenseFile));

  writeFileSync(file, ours);
  t.regex((await deployment.provision(...args)).stdout, /installed .*license\.txt/);
  t.regex((await deployment.verify()).find('licence').message, /valid until/);
});

test('a licence that is damaged is set aside for one with no end date', (t) => {
  const home = resolveHome(scratchDirectory());
  ensureLicense(home, {}, t.log);
  writeFileSync(home.licenseFile, 'damaged');
  ensureLicense(home, {}, t.log);
  t.like(checkLicense(home.confDirectory), { kind: 'valid', license: { expiresAt: undefined } });
  t.is(readFileSync(`${home.licenseFile}.replaced`, 'utf8'), 'damaged');
});

test('a deployment never stands in for an issuer that the user has named', (t) => {
  const home = resolveHome(scratchDirectory());
  t.throws(() => ensureLicense(home, { issuer }, t.log), { message: /there is no licence/ });
  const expired = licenseFor(home, -1);
  writeFileSync(home.licenseFile, expired);
  ensureLicense(home, { issuer }, t.log);
  t.is(readFileSync(home.licenseFile, 'utf8'), expired);
});

test('verify warns of a licence in its last week, and fails one that has ended', (t) => {
  const home = resolveHome(scratchDirectory());
  const statusWith = (days) => {
    writeFileSync(home.licenseFile, licenseFor(home, days));
    return checkInstalledLicense(home, { settings: { LICENSE_ISSUER: issuer } }).status;
  };
  t.deepEqual([20, 3, -1].map(statusWith), ['pass', 'warn', 'fail']);
});
