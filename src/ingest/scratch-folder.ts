import { randomUUID } from 'node:crypto';
import { appendFileSync, mkdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** A directory for the temporary files of one job. It is made only when a file is first written. */
export class ScratchFolder {
  private readonly path: string;
  private nameCount = 0;

  constructor(scratchDirectory: string) {
    this.path = join(scratchDirectory, `ingest-${randomUUID()}`);
  }

  newPath(): string {
    return join(this.path, String(this.nameCount++));
  }

  /** No task may still be writing to it. */
  async remove(): Promise<void> {
    if (this.nameCount > 0) await rm(this.path, { recursive: true, force: true });
  }
}

/** Adds to a file whose path a ScratchFolder gave. No file stays open, so a failure leaves nothing to close. */
export function appendToScratchFile(path: string, bytes: Uint8Array, isNew: boolean): void {
  if (isNew) mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  appendFileSync(path, bytes);
}
