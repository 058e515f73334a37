import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { ISSUER_PREFIX, parseIssuer } from './issuer.js';
import { type License, parseLicense } from './license.js';
import { LicenseError } from './license-error.js';
import { licenseFiles, readInstallationId, readSmallText } from './license-files.js';

/** `message` is one line for a log or a report, and `hint` holds the steps to a good licence. */
export type LicenseStatus =
  | { readonly kind: 'valid'; readonly license: License; readonly message: string }
  | { readonly kind: 'expired'; readonly license: License; readonly message: string; readonly hint: string }
  | { readonly kind: 'missing' | 'invalid'; readonly message: string; readonly hint: string };

export interface CheckOptions {
  /** The issuer to trust: its public key, or a file that holds it (relative to `conf/`). Default: `conf/issuer.pub`. */
  readonly issuer?: string;
  /** A licence to judge in place of `conf/license.txt`. */
  readonly text?: string;
  readonly now?: Date;
}

/** The issuer that `setting` names. See `CheckOptions.issuer`. */
export function trustedIssuer(confDirectory: string, setting?: string): string {
  if (setting?.startsWith(ISSUER_PREFIX)) return parseIssuer(setting);
  const path = setting ? resolve(confDirectory, setting) : licenseFiles(confDirectory).issuer;
  if (!existsSync(path)) {
    throw new LicenseError(
      `no licence issuer is trusted, because ${path} does not exist`,
      "Copy your issuer's issuer.pub there, or set LICENSE_ISSUER in jaguar.conf to its public key.",
    );
  }
  const text = readSmallText(path);
  try {
    return parseIssuer(text);
  } catch (error) {
    const { message, hint } = error as LicenseError;
    throw new LicenseError(`${path}: ${message}`, hint);
  }
}

function stepsToLicense(confDirectory: string): string {
  const files = licenseFiles(confDirectory);
  return [
    'To get a licence:',
    '  1. Run reqlicense and send the line that it prints to your issuer.',
    '  2. The issuer answers it with "jaguar-license issue".',
    `  3. Paste the answer into ${files.license}, and copy the issuer's issuer.pub beside it.`,
    'To be your own issuer instead, run "jaguar-provision up" with no licence installed.',
  ].join('\n');
}

function requireOurs(license: License, confDirectory: string, issuerSetting: string | undefined): void {
  const path = licenseFiles(confDirectory).installation;
  const installation = existsSync(path) ? readInstallationId(path) : undefined;
  if (license.installation !== installation) {
    const ours = installation ? `this one is ${installation}` : 'this one has never requested a licence';
    throw new LicenseError(
      `the licence is for another installation: it names ${license.installation}, and ${ours}`,
      `A licence belongs to the ${path} that it was requested with.`,
    );
  }
  const trusted = trustedIssuer(confDirectory, issuerSetting);
  if (license.issuer !== trusted) {
    throw new LicenseError(
      `the licence comes from an issuer that is not trusted: ${license.issuer} signed it, not ${trusted}`,
      'If that issuer is yours, name it with LICENSE_ISSUER in jaguar.conf, or copy its issuer.pub into conf/.',
    );
  }
}

/** Judges the licence of the installation whose `conf/` is given. Changes nothing, and throws for no bad file. */
export function checkLicense(confDirectory: string, options: CheckOptions = {}): LicenseStatus {
  const path = licenseFiles(confDirectory).license;
  const steps = stepsToLicense(confDirectory);
  if (options.text === undefined && !existsSync(path)) {
    return { kind: 'missing', message: `there is no licence: ${path} does not exist`, hint: steps };
  }
  let license: License;
  try {
    license = parseLicense(options.text ?? readSmallText(path));
    requireOurs(license, confDirectory, options.issuer);
  } catch (error) {
    if (!(error instanceof LicenseError)) throw error;
    return { kind: 'invalid', message: error.message, hint: `${error.hint}\n${steps}` };
  }
  if (license.expiresAt === undefined) return { kind: 'valid', license, message: 'the licence has no end date' };
  const end = `${license.expiresAt.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  if (license.expiresAt > (options.now ?? new Date())) {
    return { kind: 'valid', license, message: `the licence is valid until ${end}` };
  }
  return { kind: 'expired', license, message: `the licence expired on ${end}`, hint: steps };
}
