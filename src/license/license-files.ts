import {
  closeSync,
  existsSync,
  linkSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { LicenseError } from './license-error.js';
import { MAX_TEXT_BYTES } from './pasted-text.js';
import { generateInstallationId, isInstallationId } from './request.js';
import { decodeSavedText } from './saved-text.js';

/** The files that license an installation. None is secret, and all servers of a deployment share them. */
export interface LicenseFiles {
  readonly license: string;
  /** The installation's random id. Nothing of the machine goes into it, so it outlives a container. */
  readonly installation: string;
  /** The public key of the issuer to trust, unless the configuration names one. */
  readonly issuer: string;
}

export function licenseFiles(confDirectory: string): LicenseFiles {
  return {
    license: join(confDirectory, 'license.txt'),
    installation: join(confDirectory, 'installation.id'),
    issuer: join(confDirectory, 'issuer.pub'),
  };
}

/** Reads a licence, request or key, and no more of a wrong file than it takes to refuse it. */
export function readSmallText(path: string): string {
  const bytes = Buffer.alloc(MAX_TEXT_BYTES + 1);
  let length = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let count = 1; count > 0 && length < bytes.length; length += count) {
      count = readSync(descriptor, bytes, length, bytes.length - length, null);
    }
  } catch (error) {
    throw new LicenseError(`cannot read ${path}: ${(error as Error).message}`, 'Check its path and permissions.');
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return decodeSavedText(bytes.subarray(0, length));
}

/** Writes `line` aside and lets `publish` give it its name, so that no reader sees half of it. */
function writeThen(path: string, line: string, publish: (from: string, to: string) => void): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${generateInstallationId()}`;
  try {
    writeFileSync(draft, `${line}\n`, { flush: true });
    publish(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

export function replaceFile(path: string, line: string): void {
  writeThen(path, line, renameSync);
}

export function readInstallationId(path: string): string {
  const id = readSmallText(path).trim();
  if (isInstallationId(id)) return id;
  throw new LicenseError(`${path} is damaged`, 'Restore it, or delete it and request a new licence with reqlicense.');
}

/** The installation's id, made on first use. Of two processes that race, both get the winner's. */
export function ensureInstallationId(path: string): string {
  try {
    if (!existsSync(path)) writeThen(path, generateInstallationId(), linkSync);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
  return readInstallationId(path);
}
