import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { ServerError } from './server-error.js';

/**
 * Throws unless the data directory lies on a filesystem mounted for it. When a mount fails, its
 * mount point is an ordinary local directory, where the server would start an empty database.
 */
export function requireMount(dataDirectory: string, homeDirectory: string): void {
  const mountPoints = readFileSync('/proc/self/mounts', 'utf8')
    .split('\n')
    .map((line) =>
      (line.split(' ')[1] ?? '').replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8))),
    );
  const mountPoint = mountPointOf(dataDirectory, mountPoints);
  if (mountPoint !== '/' && mountPoint !== mountPointOf(homeDirectory, mountPoints)) return;
  throw new ServerError(
    `the data directory ${dataDirectory} is not on a mounted volume: it lies on the filesystem of ${mountPoint}`,
    'Mount the volume and start again. If the data is meant to be there, set REQUIRE_MOUNT=no in jaguar.conf.',
  );
}

function mountPointOf(path: string, mountPoints: readonly string[]): string {
  let existing = path;
  while (!existsSync(existing) && !mountPoints.includes(existing)) existing = dirname(existing);
  let candidate = realpathSync(existing);
  while (candidate !== '/' && !mountPoints.includes(candidate)) candidate = dirname(candidate);
  return candidate;
}
