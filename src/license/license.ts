// A licence is three segments, separated by spaces:
//
//   JAGLIC1.<issuer's public key>   <terms as JSON>   <Ed25519 signature of the first two>
//
// Each is base64url. The first and last have fixed lengths, so the segments can be found again
// after pasting has moved, doubled or lost the spaces.
import { type KeyObject, sign, verify } from 'node:crypto';
import { ISSUER_PREFIX, issuerOf, publicKeyOf } from './issuer.js';
import { LicenseError } from './license-error.js';
import { decodeExactly, MAX_TEXT_BYTES, unwrap } from './pasted-text.js';
import { isInstallationId } from './request.js';

const PREFIX = 'JAGLIC1.';
const HEADER_LENGTH = PREFIX.length + 43;
const SIGNATURE_LENGTH = 86;
const PASTE_AGAIN = 'Paste all three segments again, as the issuer sent them.';

export interface LicenseTerms {
  readonly installation: string;
  readonly licensee?: string;
  readonly issuedAt: Date;
  /** Absent from a licence with no end date. */
  readonly expiresAt?: Date;
}

export interface License extends LicenseTerms {
  readonly issuer: string;
}

export function signLicense(terms: LicenseTerms, privateKey: KeyObject): string {
  const header = issuerOf(privateKey).replace(ISSUER_PREFIX, PREFIX);
  const signed = `${header} ${Buffer.from(JSON.stringify(terms)).toString('base64url')}`;
  return `${signed} ${sign(null, Buffer.from(signed), privateKey).toString('base64url')}`;
}

function whatItIsInstead(text: string): LicenseError {
  if (text === '') return new LicenseError('the licence is empty', PASTE_AGAIN);
  if (text.startsWith('JAGREQ')) {
    return new LicenseError('this is a licence request, not a licence', 'Send it to your issuer and paste the answer.');
  }
  const format = /^JAGLIC(\d{1,4})\./.exec(text)?.[1];
  if (format !== undefined) {
    return new LicenseError(`the licence has format ${format}, and this version reads format 1`, 'Upgrade Jaguar.');
  }
  return new LicenseError(`this is not a licence: it does not start with ${PREFIX.slice(0, -1)}`, PASTE_AGAIN);
}

function parseDate(value: unknown): Date | undefined {
  const date = new Date(typeof value === 'string' ? value : Number.NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function parseTerms(json: string): LicenseTerms | undefined {
  let fields: Record<string, unknown>;
  try {
    fields = { ...JSON.parse(json) };
  } catch {
    return undefined;
  }
  const { installation, licensee } = fields;
  const [issuedAt, expiresAt] = [parseDate(fields.issuedAt), parseDate(fields.expiresAt)];
  if (!isInstallationId(installation) || issuedAt === undefined) return undefined;
  if (licensee !== undefined && typeof licensee !== 'string') return undefined;
  if (fields.expiresAt !== undefined && expiresAt === undefined) return undefined;
  return { installation, licensee, issuedAt, expiresAt };
}

/** Reads a licence and proves that the issuer it names signed it. Whether to trust that issuer is for the caller. */
export function parseLicense(pasted: string): License {
  if (pasted.length > MAX_TEXT_BYTES) throw new LicenseError('this is too long to be a licence', PASTE_AGAIN);
  const text = unwrap(pasted);
  if (!text.startsWith(PREFIX)) throw whatItIsInstead(text);
  if (text.length <= HEADER_LENGTH + SIGNATURE_LENGTH) throw new LicenseError('the licence is cut short', PASTE_AGAIN);

  const header = text.slice(0, HEADER_LENGTH);
  const body = text.slice(HEADER_LENGTH, -SIGNATURE_LENGTH);
  const signature = decodeExactly(text.slice(-SIGNATURE_LENGTH));
  const issuer = header.replace(PREFIX, ISSUER_PREFIX);
  const isIntact =
    signature !== undefined &&
    decodeExactly(header.slice(PREFIX.length)) !== undefined &&
    verify(null, Buffer.from(`${header} ${body}`), publicKeyOf(issuer), signature);
  if (!isIntact) {
    throw new LicenseError("the licence's signature does not match: its text was changed or cut short", PASTE_AGAIN);
  }

  const terms = parseTerms(Buffer.from(body, 'base64url').toString('utf8'));
  if (terms === undefined)
    throw new LicenseError("the licence's terms are unreadable", 'Ask the issuer for a new one.');
  return { ...terms, issuer };
}
