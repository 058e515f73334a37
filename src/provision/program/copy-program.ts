// Images, tarballs and install.sh all take a copy of the running program with the very dependencies
// that it runs on. So they need no registry, and cannot drift from what the lock file chose.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { ProvisionError } from '../provision-error.js';
import { PACKAGE_ROOT, readManifest } from './package-root.js';

const OWN_FILES = ['package.json', 'dist', 'conf', 'docker', 'provisioning'];
const UNUSED_AT_RUN_TIME = /\.([cm]?ts|map)$/;
/** Also keeps the private keys in some packages' test fixtures out of images. */
const UNUSED_DIRECTORIES = ['node_modules', 'test', 'tests', 'example', 'examples', 'docs'];

/** Copies the program into `destination`, where it runs with nothing but Node. */
export function copyProgram(destination: string): void {
  const copy = (from: string, to: string, skipped: readonly string[]): void =>
    cpSync(from, join(destination, to), {
      recursive: true,
      dereference: true,
      filter: (path) => !UNUSED_AT_RUN_TIME.test(path) && !skipped.includes(relative(from, path)),
    });
  for (const name of OWN_FILES) copy(join(PACKAGE_ROOT, name), name, []);
  for (const [place, source] of placeDependencies()) copy(source, place, UNUSED_DIRECTORIES);
}

/** Changes whenever a copy of the program would. */
export function programDigest(): string {
  const versions = [...placeDependencies()].map(([place, source]) => `${place}@${readManifest(source).version}`);
  return digestOfFiles(OWN_FILES, versions.join());
}

/** A digest of files and directories of the package, and of `extra`. */
export function digestOfFiles(names: readonly string[], extra: string): string {
  const hash = createHash('sha256').update(extra);
  const add = (name: string): void => {
    const path = join(PACKAGE_ROOT, name);
    if (statSync(path).isDirectory()) for (const child of readdirSync(path).sort()) add(join(name, child));
    else if (!UNUSED_AT_RUN_TIME.test(name)) hash.update(`\0${name}\0`).update(readFileSync(path));
  };
  for (const name of names) add(name);
  return hash.digest('hex').slice(0, 16);
}

/**
 * Every package that the program requires, from its place in the copy to its directory here. The places are
 * worked out afresh because an installed package may have its dependencies anywhere above it.
 */
function placeDependencies(): Map<string, string> {
  const placed = new Map<string, string>();
  const queue = [{ place: '.', source: PACKAGE_ROOT }];
  for (const requirer of queue) {
    for (const name of Object.keys(readManifest(requirer.source).dependencies ?? {})) {
      if (name.startsWith('@types/')) continue;
      const found = searchPath(requirer.source, name).find((directory) => existsSync(directory));
      if (found === undefined) throw new ProvisionError(`the package ${name} is not installed`, 'Run "npm ci".');
      const source = realpathSync(found);
      const places = searchPath(requirer.place, name);
      const visible = places.find((place) => placed.has(place));
      if (visible !== undefined && placed.get(visible) === source) continue;
      const place = places[visible === undefined ? places.length - 1 : 0];
      placed.set(place, source);
      queue.push({ place, source });
    }
  }
  return placed;
}

/** Where Node looks for the package `name` from `directory`, nearest first. */
function searchPath(directory: string, name: string): string[] {
  const here = basename(directory) === 'node_modules' ? [] : [join(directory, 'node_modules', name)];
  return dirname(directory) === directory ? here : [...here, ...searchPath(dirname(directory), name)];
}
