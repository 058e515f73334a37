import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout or installed package that this program runs from. */
export const PACKAGE_ROOT = resolve(fileURLToPath(new URL('../../..', import.meta.url)));

export interface Manifest {
  readonly version: string;
  readonly bin?: Readonly<Record<string, string>>;
  readonly dependencies?: Readonly<Record<string, string>>;
}

export function readManifest(packageDirectory: string): Manifest {
  return JSON.parse(readFileSync(join(packageDirectory, 'package.json'), 'utf8'));
}

/** The path of a command's script within the package at `root`. */
export function commandPath(command: string, root = PACKAGE_ROOT): string {
  return join(root, 'dist', 'cli', `${command}.js`);
}

/** The file that a new home's `conf/` starts with. */
export function templatePath(name: string): string {
  return join(PACKAGE_ROOT, 'conf', name);
}
