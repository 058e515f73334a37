import { createHash, createHmac, pbkdf2, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';

const ITERATIONS = 4096;
const SALT_BYTES = 16;
const VERIFIER = /^SCRAM-SHA-256\$[1-9]\d{0,6}:[A-Za-z0-9+/]+={0,2}\$[A-Za-z0-9+/]{43}=:[A-Za-z0-9+/]{43}=$/;

// From SASLprep, RFC 4013.
const OTHER_SPACES = /[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]/g;
const IGNORED = /\u00ad|\u034f|\u1806|[\u180b-\u180d]|\u200c|\u200d|\u2060|[\ufe00-\ufe0f]|\ufeff/g;
const PROHIBITED = /[\p{C}\u2028\u2029\ufffd\p{Emoji_Presentation}]/u;

export function isVerifier(text: string): boolean {
  return VERIFIER.test(text);
}

/** What is kept in place of a password: enough to check a SCRAM-SHA-256 login, and not enough to make one. */
export async function makeVerifier(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const salted = await promisify(pbkdf2)(prepared(password), salt, ITERATIONS, 32, 'sha256');
  const keyFor = (side: string): Buffer => createHmac('sha256', salted).update(`${side} Key`).digest();
  const storedKey = createHash('sha256').update(keyFor('Client')).digest('base64');
  return `SCRAM-SHA-256$${ITERATIONS}:${salt.toString('base64')}$${storedKey}:${keyFor('Server').toString('base64')}`;
}

/** Clients normalise a password before they hash it, and use it as it is if it has a character that SASLprep forbids. */
function prepared(password: string): string {
  const mapped = password.replace(OTHER_SPACES, ' ').replace(IGNORED, '');
  return mapped === '' || PROHIBITED.test(mapped) ? password : mapped.normalize('NFKC');
}
