// The server's side of SCRAM-SHA-256 (RFC 5802 and RFC 7677), without channel binding.

import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { protocolViolation } from '../messages/frontend.js';

export const SCRAM_MECHANISM = 'SCRAM-SHA-256';

const KEY_BYTES = 32;
const DECOY_ITERATIONS = 4096;
const DECOY_SALT_BYTES = 16;
const VERIFIER = /^SCRAM-SHA-256\$(\d+):([^$]+)\$([^:]+):(.+)$/;
// The user's name is the one in the startup message, so the one here is passed over.
const CLIENT_FIRST = /^([ny],,)(n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s;
const CLIENT_FINAL = /^(c=([^,]*),r=([^,]*)(?:,.*)?),p=([A-Za-z0-9+/]{43}=)$/s;

interface Credentials {
  readonly iterations: number;
  readonly salt: string;
  readonly storedKey: Buffer;
  readonly serverKey: Buffer;
}

/** What the server knows of a user's password. An unknown user gets credentials that no password matches. */
export function credentialsOf(user: string, verifier: string | undefined, decoySecret: Uint8Array): Credentials {
  const [, iterations, salt, storedKey, serverKey] = VERIFIER.exec(verifier ?? '') ?? [];
  if (salt !== undefined) {
    return {
      iterations: Number(iterations),
      salt,
      storedKey: Buffer.from(storedKey, 'base64'),
      serverKey: Buffer.from(serverKey, 'base64'),
    };
  }
  return {
    iterations: DECOY_ITERATIONS,
    salt: hmac(decoySecret, user).toString('base64', 0, DECOY_SALT_BYTES),
    storedKey: randomBytes(KEY_BYTES),
    serverKey: randomBytes(KEY_BYTES),
  };
}

/** One exchange: the client's first message gets `challenge`, and its second goes to `verify`. */
export class ScramExchange {
  readonly challenge: string;
  private readonly header: string;
  private readonly clientFirstBare: string;
  private readonly nonce: string;

  constructor(
    private readonly credentials: Credentials,
    clientFirst: string,
  ) {
    const match = CLIENT_FIRST.exec(clientFirst);
    if (match === null) throw protocolViolation('malformed SCRAM message, or one that asks for channel binding');
    [, this.header, this.clientFirstBare] = match;
    this.nonce = match[3] + randomBytes(18).toString('base64');
    this.challenge = `r=${this.nonce},s=${credentials.salt},i=${credentials.iterations}`;
  }

  /** The server's last message if the client has proved that it knows the password, else undefined. */
  verify(clientFinal: string): string | undefined {
    const match = CLIENT_FINAL.exec(clientFinal);
    if (match === null) throw protocolViolation('malformed SCRAM message');
    const [, withoutProof, binding, nonce, proof] = match;
    if (binding !== btoa(this.header) || nonce !== this.nonce) {
      throw protocolViolation('the SCRAM response does not belong to this exchange');
    }
    const { storedKey, serverKey } = this.credentials;
    const transcript = Buffer.from(`${this.clientFirstBare},${this.challenge},${withoutProof}`, 'latin1');
    const signature = hmac(storedKey, transcript);
    const clientKey = Buffer.from(proof, 'base64').map((byte, index) => byte ^ signature[index]);
    const matches =
      storedKey.length === KEY_BYTES && timingSafeEqual(createHash('sha256').update(clientKey).digest(), storedKey);
    return matches ? `v=${hmac(serverKey, transcript).toString('base64')}` : undefined;
  }
}

function hmac(key: Uint8Array, data: string | Uint8Array): Buffer {
  return createHmac('sha256', key).update(data).digest();
}
