import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { parseLicense } from '#dist/license/license.js';
import { runCommand } from '../support/run-command.js';
import { scratchDirectory } from '../support/scratch.js';

const DAY_MS = 86_400_000;
const home = scratchDirectory();
const desk = scratchDirectory();
const run = (name, args, options) => runCommand(name, args, { cwd: desk, env: { JAGUAR_HOME: home }, ...options });
const issue = (args, options) => run('jaguar-license', ['issue', ...args], options);
let request;

test.before(async () => {
  await run('jaguar-license', ['keygen']);
  request = (await run('reqlicense', [])).stdout;
});

test('a request is answered with a 30-day licence that its installation accepts', async (t) => {
  t.regex((await run('jaguar-license', ['show'])).stderr, /there is no licence.*Run reqlicense/s);
  const { stdout: text } = await issue(['--licensee', 'Accounts\x1b[2J'], { input: `${request}\r\n` });
  const { issuedAt, expiresAt } = parseLicense(text);
  t.is(expiresAt - issuedAt, 30 * DAY_MS);

  writeFileSync(join(home, 'conf', 'license.txt'), text);
  t.regex((await run('jaguar-license', ['show'])).stderr, /no licence issuer is trusted/);
  copyFileSync(join(desk, 'issuer.pub'), join(home, 'conf', 'vendor.pub'));
  writeFileSync(join(home, 'conf', 'jaguar.conf'), 'license_issuer=vendor.pub\n');
  const shown = await run('jaguar-license', ['show']);
  t.is(shown.exitCode, 0);
  t.regex(shown.stdout, /^Licensee: +Accounts\\x1b\[2J$.*^Status: +valid$/ms);

  const elsewhere = await run('jaguar-license', ['show', join(home, 'conf', 'license.txt'), '--home', desk]);
  t.is(elsewhere.exitCode, 1);
  t.regex(elsewhere.stderr, /another installation/);
});

test('the end of a licence can be chosen', async (t) => {
  const short = parseLicense((await issue([request, '--days', '2'])).stdout);
  t.is(short.expiresAt - short.issuedAt, 2 * DAY_MS);
  t.is(parseLicense((await issue([request, '--perpetual'])).stdout).expiresAt, undefined);

  writeFileSync(join(desk, 'request.txt'), request);
  writeFileSync(join(desk, 'old.txt'), (await issue(['request.txt', '--until', '2020-02-29'])).stdout);
  const shown = await run('jaguar-license', ['show', 'old.txt']);
  t.is(shown.exitCode, 1);
  t.regex(shown.stdout, /Expires: +2020-02-29T23:59:59.*Status: +expired/s);
});

test('a private key is readable only by its owner and is never overwritten', async (t) => {
  const path = join(desk, 'issuer.key');
  const before = readFileSync(path, 'utf8');
  t.is(statSync(path).mode & 0o777, 0o600);
  t.regex((await run('jaguar-license', ['keygen'])).stderr, /exists already/);
  t.is(readFileSync(path, 'utf8'), before);
});

test('a bad request, key or date issues nothing', async (t) => {
  for (const [args, cause] of [
    [[request.slice(0, -1)], /cut short or changed/],
    [[], /not a licence request/],
    [[request, '--key', 'issuer.pub'], /not an Ed25519 private key/],
    [[request, '--key', 'absent'], /there is no key absent/],
    [[request, '--until', '2031-02-30'], /not a date/],
    [[request, '--days', '0'], /whole number from 1/],
  ]) {
    const result = await issue(args);
    t.like(result, { exitCode: 1, stdout: '' });
    t.regex(result.stderr, cause);
  }
});
