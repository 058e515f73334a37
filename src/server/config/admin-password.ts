import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { decodeSavedText } from '../../license/saved-text.js';
import type { Home } from './home.js';

/** The user and the database that a new installation starts with. */
export const ADMIN_USER = 'admin';
export const DEFAULT_DATABASE = 'test';

/** The password kept in `conf/admin.password`, or undefined if there is none. */
export function readAdminPassword(home: Home): string | undefined {
  try {
    return decodeSavedText(readFileSync(home.adminPasswordFile)).replace(/\r?\n$/, '') || undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Keeps a password where only the home's owner can read it. */
export function writeAdminPassword(home: Home, password: string): void {
  mkdirSync(home.confDirectory, { recursive: true });
  writeFileSync(home.adminPasswordFile, `${password}\n`, { mode: 0o600, flush: true });
}

/** The kept password. If there is none, it keeps `JAGUAR_ADMIN_PASSWORD`, or else a random one. */
export function ensureAdminPassword(home: Home): string {
  const kept = readAdminPassword(home);
  if (kept !== undefined) return kept;
  // Hexadecimal needs no quoting in a shell or a URL, and never starts with a dash.
  const password = process.env.JAGUAR_ADMIN_PASSWORD || randomBytes(16).toString('hex');
  writeAdminPassword(home, password);
  return password;
}
