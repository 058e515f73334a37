import { readdirSync, readlinkSync } from 'node:fs';
import { readIfPresent } from '../files.js';

const LISTENING = '0A';

/** The TCP ports that a process listens on, or undefined where /proc does not tell. */
export function listeningPorts(pid: number): number[] | undefined {
  let held: Set<string | undefined>;
  try {
    held = new Set(readdirSync(`/proc/${pid}/fd`).map((descriptor) => targetOf(`/proc/${pid}/fd/${descriptor}`)));
  } catch {
    // Another user's descriptors are hidden, in a container even from root.
    return undefined;
  }
  return ['tcp', 'tcp6']
    .flatMap((table) => readIfPresent(`/proc/${pid}/net/${table}`)?.split('\n') ?? [])
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => fields[3] === LISTENING && held.has(`socket:[${fields[9]}]`))
    .map(([, address]) => Number.parseInt(address.split(':')[1], 16));
}

/** A descriptor may be closed between being listed and being read. */
function targetOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  }
}
