import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { LicenseError } from './license-error.js';
import { decodeExactly, unwrap } from './pasted-text.js';

/** An issuer is known by this prefix and its Ed25519 public key in base64url. */
export const ISSUER_PREFIX = 'JAGKEY1.';
const PUBLIC_KEY_BYTES = 32;

/** The issuer that a public or private key stands for. */
export function issuerOf(key: KeyObject): string {
  return `${ISSUER_PREFIX}${key.export({ format: 'jwk' }).x}`;
}

export function generateIssuerKey(): KeyObject {
  return generateKeyPairSync('ed25519').privateKey;
}

/** Checks the name of an issuer, as `jaguar-license keygen` prints it, and returns it without pasted blanks. */
export function parseIssuer(text: string): string {
  const issuer = unwrap(text);
  const bytes = issuer.startsWith(ISSUER_PREFIX) ? decodeExactly(issuer.slice(ISSUER_PREFIX.length)) : undefined;
  if (bytes?.length === PUBLIC_KEY_BYTES) return issuer;
  throw new LicenseError(
    text.includes('PRIVATE KEY') ? "this is an issuer's private key" : "this is not an issuer's public key",
    `Use the issuer's issuer.pub, which is one line that starts with ${ISSUER_PREFIX}`,
  );
}

export function publicKeyOf(issuer: string): KeyObject {
  return createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: issuer.slice(ISSUER_PREFIX.length) } });
}

export function parsePrivateKey(pem: string): KeyObject {
  const refusal = new LicenseError(
    'this is not an Ed25519 private key',
    'Use the issuer.key that "jaguar-license keygen" wrote.',
  );
  let key: KeyObject;
  try {
    key = createPrivateKey(pem);
  } catch {
    throw refusal;
  }
  if (key.asymmetricKeyType !== 'ed25519') throw refusal;
  return key;
}
