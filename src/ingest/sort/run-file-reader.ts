import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { SqlError, SqlState } from '../../types/sql-error.js';

/** The share of the process's descriptors that the merges on one thread may hold. */
const DESCRIPTOR_SHARE = 1 / 32;
const USUAL_DESCRIPTOR_LIMIT = 1024;

let keptCount = 0;
let maxKeptCount: number | undefined;

function descriptorLimit(): number {
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'));
    return limit === null ? USUAL_DESCRIPTOR_LIMIT : Number(limit[1]);
  } catch {
    return USUAL_DESCRIPTOR_LIMIT;
  }
}

/**
 * Reads parts of a run's file. Opening it costs as much as a read, but a merge can have hundreds of runs, so it stays
 * open only if a descriptor can be spared. Always call `close`.
 */
export class RunFileReader {
  private kept: number | undefined;

  constructor(private readonly path: string) {}

  readExactly(target: Uint8Array, position: number): void {
    const descriptor = this.kept ?? this.open();
    try {
      for (let done = 0; done < target.length; ) {
        const count = readSync(descriptor, target, done, target.length - done, position + done);
        if (count === 0)
          throw new SqlError(SqlState.ioError, `the temporary file ${this.path} was cut short while in use`);
        done += count;
      }
    } finally {
      if (this.kept === undefined) closeSync(descriptor);
    }
  }

  close(): void {
    if (this.kept === undefined) return;
    closeSync(this.kept);
    this.kept = undefined;
    keptCount--;
  }

  private open(): number {
    const descriptor = openSync(this.path, 'r');
    maxKeptCount ??= descriptorLimit() * DESCRIPTOR_SHARE;
    if (keptCount < maxKeptCount) {
      keptCount++;
      this.kept = descriptor;
    }
    return descriptor;
  }
}
