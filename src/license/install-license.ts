import { checkLicense, trustedIssuer } from './check-license.js';
import { generateIssuerKey, issuerOf } from './issuer.js';
import { signLicense } from './license.js';
import { LicenseError } from './license-error.js';
import { ensureInstallationId, licenseFiles, replaceFile } from './license-files.js';
import { formatRequest } from './request.js';

/** The line to send to an issuer. It is the same every time for one `conf/`. */
export function requestLicense(confDirectory: string): string {
  return formatRequest(ensureInstallationId(licenseFiles(confDirectory).installation));
}

/** Makes the installation its own issuer, with a licence that has no end date. The private key is never stored. */
export function installOwnLicense(confDirectory: string): void {
  const files = licenseFiles(confDirectory);
  const installation = ensureInstallationId(files.installation);
  const key = generateIssuerKey();
  replaceFile(files.issuer, issuerOf(key));
  replaceFile(files.license, signLicense({ installation, issuedAt: new Date() }, key));
}

/**
 * Installs a licence, and trusts `issuer` (a public key, or a file that holds one) from now on if it
 * is given. A licence that is not valid here throws a `LicenseError` and changes nothing.
 */
export function installLicense(confDirectory: string, text: string, issuer?: string): void {
  const status = checkLicense(confDirectory, { text, issuer });
  if (status.kind !== 'valid') throw new LicenseError(status.message, status.hint);
  const files = licenseFiles(confDirectory);
  replaceFile(files.issuer, trustedIssuer(confDirectory, issuer));
  replaceFile(files.license, text.trim());
}
