// Every key that the hosts of a deployment must agree on is derived from one secret. So a host that
// is set up by hand needs that one line from the first host, and makes its own certificates from it.
import { createECDH, createPrivateKey, hkdfSync, type KeyObject, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { Home } from '../../server/config/home.js';
import { ensureFile, readIfPresent } from '../files.js';
import type { Authority } from '../plan/certificates.js';
import { ProvisionError } from '../provision-error.js';

const MIN_SECRET_LENGTH = 32;

export function clusterSecretFile(home: Home): string {
  return join(home.confDirectory, 'cluster.secret');
}

/** The secret in `conf/cluster.secret`, else the one in JAGUAR_CLUSTER_SECRET. */
export function givenClusterSecret(home: Home): string | undefined {
  const secret = readIfPresent(clusterSecretFile(home))?.trim() || process.env.JAGUAR_CLUSTER_SECRET?.trim();
  if (secret && secret.length < MIN_SECRET_LENGTH) {
    throw new ProvisionError(
      `the cluster secret has fewer than ${MIN_SECRET_LENGTH} characters`,
      'Copy it whole from the first host, or make one with "openssl rand -hex 32".',
    );
  }
  return secret || undefined;
}

export function ensureClusterSecret(home: Home): string {
  const secret = givenClusterSecret(home) ?? randomBytes(32).toString('hex');
  ensureFile(clusterSecretFile(home), `${secret}\n`, 0o600);
  return secret;
}

function derive(secret: string, purpose: string, sizeBytes: number): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, 'jaguar', purpose, sizeBytes));
}

/** The first password of `admin` where the hosts cannot be handed a random one. */
export function sharedAdminPassword(secret: string): string {
  return derive(secret, 'admin password', 16).toString('hex');
}

/** The P-256 key of a certificate authority. */
export function authorityKey(secret: string, authority: Authority): KeyObject {
  const scalar = derive(secret, `${authority} authority`, 32);
  // Keeps the number below the order of the curve.
  scalar[0] &= 0x7f;
  const curve = createECDH('prime256v1');
  curve.setPrivateKey(scalar);
  const point = curve.getPublicKey();
  const [d, x, y] = [scalar, point.subarray(1, 33), point.subarray(33)].map((bytes) => bytes.toString('base64url'));
  return createPrivateKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', d, x, y } });
}
