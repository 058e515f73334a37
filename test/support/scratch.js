import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const directories = [];
process.on('exit', () => {
  for (const directory of directories) rmSync(directory, { recursive: true, force: true });
});

/** A new empty directory, removed when the test process exits. */
export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'jaguar-test-'));
  directories.push(directory);
  return directory;
}
