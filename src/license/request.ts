import { createHash, randomBytes } from 'node:crypto';
import { LicenseError } from './license-error.js';
import { unwrap } from './pasted-text.js';

/** A request is `JAGREQ1.`, the installation's id, a dot, and check digits that catch a miscopied id. */
const REQUEST = /^JAGREQ1\.([0-9a-f]{32})\.[0-9a-f]{8}$/;

export function generateInstallationId(): string {
  return randomBytes(16).toString('hex');
}

export function isInstallationId(value: unknown): value is string {
  return typeof value === 'string' && /^[0-9a-f]{32}$/.test(value);
}

export function formatRequest(installation: string): string {
  return `JAGREQ1.${installation}.${createHash('sha256').update(installation).digest('hex').slice(0, 8)}`;
}

/** The id of the installation that made a request. */
export function parseRequest(text: string): string {
  const request = unwrap(text);
  const installation = REQUEST.exec(request)?.[1];
  if (installation !== undefined && formatRequest(installation) === request) return installation;
  throw new LicenseError(
    request.startsWith('JAGREQ') ? 'the licence request was cut short or changed' : 'this is not a licence request',
    'Copy the whole line that reqlicense prints. It starts with JAGREQ1.',
  );
}
