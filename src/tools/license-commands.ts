import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError } from '../cli/support/command.js';
import { printable } from '../cli/support/printable.js';
import { checkLicense } from '../license/check-license.js';
import { generateIssuerKey, issuerOf, parsePrivateKey } from '../license/issuer.js';
import { type License, parseLicense, signLicense } from '../license/license.js';
import { readSmallText } from '../license/license-files.js';
import { MAX_TEXT_BYTES } from '../license/pasted-text.js';
import { parseRequest } from '../license/request.js';
import { decodeSavedText } from '../license/saved-text.js';
import { readValues } from '../server/config/config-lines.js';
import { resolveHome } from '../server/config/home.js';

export const DEFAULT_DAYS = 30;
const DAY_MS = 24 * 60 * 60 * 1000;
const MAX_LICENSEE_LENGTH = 200;

interface IssueFlags {
  readonly key: string;
  readonly days?: number;
  readonly until?: string;
  readonly perpetual?: boolean;
  readonly licensee?: string;
}

export function keygen({ out }: { readonly out: string }): void {
  const [privatePath, publicPath] = [join(out, 'issuer.key'), join(out, 'issuer.pub')];
  const taken = [privatePath, publicPath].find((path) => existsSync(path));
  if (taken !== undefined) {
    throw new CommandError(`${taken} exists already`, 'Licences depend on it. Choose another directory with --out.');
  }
  const key = generateIssuerKey();
  mkdirSync(out, { recursive: true });
  writeFileSync(privatePath, key.export({ format: 'pem', type: 'pkcs8' }), { mode: 0o600, flag: 'wx', flush: true });
  writeFileSync(publicPath, `${issuerOf(key)}\n`, { flag: 'wx', flush: true });
  process.stderr.write(`Wrote ${privatePath}, which must stay secret, and ${publicPath}, which servers trust.\n`);
  process.stdout.write(`${issuerOf(key)}\n`);
}

async function readRequest(words: readonly string[]): Promise<string> {
  if (words.length > 0) return words.length === 1 && existsSync(words[0]) ? readSmallText(words[0]) : words.join('');
  if (process.stdin.isTTY) process.stderr.write('Paste the request, then press Enter and Ctrl-D.\n');
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_TEXT_BYTES) break;
  }
  return decodeSavedText(bytes);
}

function expiryOf({ days = DEFAULT_DAYS, until, perpetual }: IssueFlags, issuedAt: Date): Date | undefined {
  if (perpetual) return undefined;
  if (until === undefined) return new Date(issuedAt.getTime() + days * DAY_MS);
  const end = new Date(`${until}T23:59:59Z`);
  // Date would take February 30 for a day in March.
  if (end.toJSON()?.slice(0, 10) !== until)
    throw new CommandError(`"${until}" is not a date`, 'Write it as YYYY-MM-DD.');
  if (end < issuedAt) process.stderr.write(`${until} is past, so this licence has expired already.\n`);
  return end;
}

export async function issue(words: readonly string[], flags: IssueFlags): Promise<void> {
  const { licensee } = flags;
  if (licensee !== undefined && licensee.length > MAX_LICENSEE_LENGTH) {
    throw new CommandError(`the licensee's name is longer than ${MAX_LICENSEE_LENGTH} characters`);
  }
  if (!existsSync(flags.key)) {
    throw new CommandError(
      `there is no key ${flags.key}`,
      'Name yours with --key, or make one with "jaguar-license keygen".',
    );
  }
  const key = parsePrivateKey(readSmallText(flags.key));
  const issuedAt = new Date();
  const expiresAt = expiryOf(flags, issuedAt);
  const installation = parseRequest(await readRequest(words));
  process.stdout.write(`${signLicense({ installation, licensee, issuedAt, expiresAt }, key)}\n`);
}

function printTerms(license: License, status: string): void {
  const lines = Object.entries({
    Licensee: license.licensee,
    Installation: license.installation,
    Issuer: license.issuer,
    Issued: license.issuedAt.toISOString(),
    Expires: license.expiresAt?.toISOString() ?? 'never',
    Status: status,
  }).flatMap(([label, value]) => (value === undefined ? [] : `${`${label}:`.padEnd(14)}${printable(value)}\n`));
  process.stdout.write(lines.join(''));
}

export function show(file: string | undefined, flags: { readonly home?: string }): void {
  const text = file === undefined ? undefined : readSmallText(file);
  if (text !== undefined && flags.home === undefined) {
    const license = parseLicense(text);
    const hasExpired = license.expiresAt !== undefined && license.expiresAt <= new Date();
    printTerms(license, hasExpired ? 'expired' : 'intact; add --home to judge it for an installation');
    if (hasExpired) throw new CommandError('the licence has expired', 'Ask its issuer for a new one.');
    return;
  }
  const home = resolveHome(flags.home);
  const status = checkLicense(home.confDirectory, { text, issuer: readValues(home.configFile).get('LICENSE_ISSUER') });
  if ('license' in status) printTerms(status.license, status.kind);
  if (status.kind !== 'valid') throw new CommandError(status.message, status.hint);
}
