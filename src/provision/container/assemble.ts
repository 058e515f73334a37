// Runs in the image's build stage, and leaves only what the server needs at run time.
import { chmodSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { copyProgram } from '../program/copy-program.js';
import { PROGRAM_DIRECTORY } from './paths.js';

const [commands, bin] = [join(PROGRAM_DIRECTORY, 'dist', 'cli'), join(PROGRAM_DIRECTORY, 'bin')];

copyProgram(PROGRAM_DIRECTORY);
mkdirSync(bin);
for (const script of readdirSync(commands).filter((name) => name.endsWith('.js'))) {
  chmodSync(join(commands, script), 0o755);
  symlinkSync(join(commands, script), join(bin, basename(script, '.js')));
}
