// Runs in the image's build stage, and leaves only what the server needs at run time.
import { chmodSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { copyProgram } from '../program/copy-program.js';
import { PACKAGE_ROOT, readManifest } from '../program/package-root.js';
import { PROGRAM_DIRECTORY } from './paths.js';

copyProgram(PROGRAM_DIRECTORY);
mkdirSync(join(PROGRAM_DIRECTORY, 'bin'));
for (const [command, script] of Object.entries(readManifest(PACKAGE_ROOT).bin ?? {})) {
  chmodSync(join(PROGRAM_DIRECTORY, script), 0o755);
  symlinkSync(join('..', script), join(PROGRAM_DIRECTORY, 'bin', command));
}
