import { copyFileSync, existsSync } from 'node:fs';
import { checkLicense } from '../../license/check-license.js';
import { installLicense, installOwnLicense } from '../../license/install-license.js';
import { licenseFiles, readSmallText } from '../../license/license-files.js';
import type { Home } from '../../server/config/home.js';
import { readIfPresent } from '../files.js';
import { ProvisionError } from '../provision-error.js';
import type { Print } from '../steps.js';

export interface LicenseChoice {
  /** A licence to install. */
  readonly file?: string;
  /** The issuer that the user has named. Then the deployment never stands in for it. */
  readonly issuer?: string;
}

/** Installs the given licence, keeps a valid one, and otherwise issues one that has no end date. */
export function ensureLicense(home: Home, { file, issuer }: LicenseChoice, report: Print): void {
  const { confDirectory } = home;
  if (file !== undefined) {
    const before = readIfPresent(home.licenseFile);
    installLicense(confDirectory, readSmallText(file), issuer);
    if (readIfPresent(home.licenseFile) !== before) report(`installed ${file}`);
    return;
  }
  const status = checkLicense(confDirectory, { issuer });
  if (status.kind === 'valid') return;
  if (issuer !== undefined) {
    // An expired licence still starts a server, which serves reads and backups.
    if (status.kind === 'expired') return;
    throw new ProvisionError(status.message, `${status.hint}\nFor that, also remove LICENSE_ISSUER from jaguar.conf.`);
  }
  if (status.kind !== 'missing') {
    const files = licenseFiles(confDirectory);
    for (const kept of [files.license, files.issuer].filter(existsSync)) copyFileSync(kept, `${kept}.replaced`);
    report(`${status.message}; it is kept as ${files.license}.replaced`);
  }
  installOwnLicense(confDirectory);
  report('issued a licence with no end date');
}
