import { sign } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { checkLicense } from '#dist/license/check-license.js';
import { installLicense, installOwnLicense, requestLicense } from '#dist/license/install-license.js';
import { generateIssuerKey, issuerOf, parseIssuer } from '#dist/license/issuer.js';
import { parseLicense, signLicense } from '#dist/license/license.js';
import { parseRequest } from '#dist/license/request.js';
import { EFFORT, SEED } from '../support/random.js';
import { scratchDirectory } from '../support/scratch.js';

const key = generateIssuerKey();
const issuer = issuerOf(key);
const issuedAt = new Date('2030-01-01T00:00:00Z');
const expiresAt = new Date('2130-01-31T00:00:00Z');
const FUZZ = { seed: SEED, numRuns: 500 * EFFORT };

function licensedInstallation() {
  const conf = scratchDirectory();
  const text = signLicense({ installation: parseRequest(requestLicense(conf)), issuedAt, expiresAt }, key);
  installLicense(conf, text, issuer);
  return { conf, text };
}

test('a licence has three segments and is valid until its end', (t) => {
  const { conf, text } = licensedInstallation();
  t.is(text.split(' ').length, 3);
  t.like(checkLicense(conf, { now: new Date(expiresAt - 1) }), { kind: 'valid', license: { issuer, expiresAt } });
  t.like(checkLicense(conf, { now: expiresAt }), {
    kind: 'expired',
    message: 'the licence expired on 2130-01-31 00:00 UTC',
  });
});

test('the request and the licence follow conf/ to another place', (t) => {
  const { conf } = licensedInstallation();
  const moved = scratchDirectory();
  cpSync(conf, moved, { recursive: true });
  t.is(requestLicense(moved), requestLicense(conf));
  t.is(checkLicense(moved).kind, 'valid');
});

test('a licence of its own never ends and leaves no private key', (t) => {
  const conf = scratchDirectory();
  installOwnLicense(conf);
  t.is(checkLicense(conf, { now: new Date('9999-01-01') }).kind, 'valid');
  t.deepEqual(readdirSync(conf).sort(), ['installation.id', 'issuer.pub', 'license.txt']);
  t.notThrows(() => parseIssuer(readFileSync(join(conf, 'issuer.pub'), 'utf8')));
});

const wrap = (text, separator) => text.match(/.{1,40}/g).join(separator);
for (const [how, paste] of Object.entries({
  'wrapped with CRLF': (text) => wrap(text, '\r\n'),
  'quoted in a reply': (text) => `> ${wrap(text, '\n> ')}`,
  'with doubled and no-break spaces': (text) => `\n\t${text.replaceAll(' ', ' \u00a0')}  \n\n`,
  'with its spaces lost': (text) => text.replaceAll(' ', ''),
  'in curly quotes with invisible marks': (text) => `\ufeff“${wrap(text, '\u200b\u00ad')}”`,
  'as UTF-16': (text) => Buffer.from(`\ufeff${text}\r\n`, 'utf16le'),
  'as big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
})) {
  test(`a licence works when pasted ${how}`, (t) => {
    const { conf, text } = licensedInstallation();
    writeFileSync(join(conf, 'license.txt'), paste(text));
    t.is(checkLicense(conf).kind, 'valid');
  });
}

test('each refusal names its cause and gives the steps', (t) => {
  const { conf, text } = licensedInstallation();
  const installation = parseRequest(requestLicense(conf));
  const [header, , signature] = text.split(' ');
  const endless = signLicense({ installation, issuedAt }, key).split(' ')[1];
  const signedJunk = `${header} ${Buffer.from('[1]').toString('base64url')}`;
  for (const [candidate, cause] of [
    ['', /is empty/],
    ['hello', /not a licence/],
    [requestLicense(conf), /a licence request, not a licence/],
    [text.replace('JAGLIC1', 'JAGLIC2'), /format 2/],
    [header, /cut short/],
    [text.slice(0, -5), /changed or cut short/],
    [`${header} ${endless} ${signature}`, /signature does not match/],
    [`${signedJunk} ${sign(null, Buffer.from(signedJunk), key).toString('base64url')}`, /terms are unreadable/],
    [licensedInstallation().text, /another installation/],
    [signLicense({ installation, issuedAt }, generateIssuerKey()), /issuer that is not trusted/],
    [text.repeat(1000), /too long/],
  ]) {
    const status = checkLicense(conf, { text: candidate });
    t.is(status.kind, 'invalid');
    t.regex(status.message, cause);
    t.regex(status.hint, /Run reqlicense/);
  }
  rmSync(join(conf, 'issuer.pub'));
  t.regex(checkLicense(conf).message, /no licence issuer is trusted/);
  rmSync(join(conf, 'license.txt'));
  t.is(checkLicense(conf).kind, 'missing');
});

test('the configured issuer, as a key or a file, takes the place of issuer.pub', (t) => {
  const { conf } = licensedInstallation();
  t.is(checkLicense(conf, { issuer: issuerOf(generateIssuerKey()) }).kind, 'invalid');
  writeFileSync(join(conf, 'issuer.pub'), issuerOf(generateIssuerKey()));
  writeFileSync(join(conf, 'vendor.pub'), issuer);
  t.is(checkLicense(conf).kind, 'invalid');
  t.is(checkLicense(conf, { issuer }).kind, 'valid');
  t.is(checkLicense(conf, { issuer: 'vendor.pub' }).kind, 'valid');
});

test('a refused licence leaves the installed one in force', (t) => {
  const { conf } = licensedInstallation();
  const stranger = generateIssuerKey();
  const foreign = signLicense({ installation: '0'.repeat(32), issuedAt }, stranger);
  t.throws(() => installLicense(conf, foreign, issuerOf(stranger)), { message: /another installation/ });
  t.is(checkLicense(conf).kind, 'valid');
});

test('no change of one character leaves a licence or a request acceptable', (t) => {
  const { conf, text } = licensedInstallation();
  for (const [parse, original] of [
    [parseLicense, text],
    [parseRequest, requestLicense(conf)],
  ]) {
    for (let at = 0; at < original.length; at++) {
      const changed = original.slice(0, at) + String.fromCharCode(original.charCodeAt(at) ^ 1) + original.slice(at + 1);
      t.throws(() => parse(changed), { name: 'LicenseError' }, changed);
    }
  }
});

test('any damage to a licence file gives a refusal or the same terms, never a crash', (t) => {
  const { conf, text } = licensedInstallation();
  const original = Buffer.from(text);
  const terms = parseLicense(text);
  const edit = fc.tuple(fc.nat(original.length), fc.nat(40), fc.uint8Array({ maxLength: 12 }));
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
    const bytes = edits.reduce(
      (old, [at, removed, added]) => Buffer.concat([old.subarray(0, at), added, old.subarray(at + removed)]),
      original,
    );
    writeFileSync(join(conf, 'license.txt'), bytes);
    const status = checkLicense(conf);
    t.deepEqual(status.license, status.kind === 'invalid' ? undefined : terms);
  });
  fc.assert(property, FUZZ);
});

test('whatever terms an issuer signs are read or refused, never a crash', (t) => {
  const [header] = licensedInstallation().text.split(' ');
  const field = (good) => fc.oneof(fc.constant(good), fc.jsonValue());
  const shaped = fc.record({
    installation: field('a'.repeat(32)),
    issuedAt: field(issuedAt),
    expiresAt: field(expiresAt),
  });
  const property = fc.property(fc.oneof(fc.string(), fc.json(), shaped.map(JSON.stringify)), (json) => {
    const signed = `${header} ${Buffer.from(json).toString('base64url')}`;
    try {
      const license = parseLicense(`${signed} ${sign(null, Buffer.from(signed), key).toString('base64url')}`);
      t.false(Number.isNaN(license.expiresAt - license.issuedAt));
    } catch (error) {
      t.is(error.name, 'LicenseError');
    }
  });
  fc.assert(property, FUZZ);
});
