import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { resolveHome } from '../../server/config/home.js';
import { runningServerPid } from '../../server/config/pid-file.js';
import { VERSION } from '../../version.js';
import { exclusively } from '../home/exclusively.js';
import { CLIENT_COMMANDS, layOutHome, shellWord, writeLaunchers } from '../home/layout.js';
import { ensureLicense } from '../home/licensing.js';
import { copyProgram, programDigest } from '../program/copy-program.js';
import type { Print } from '../steps.js';

const COPY_NAME = /^jaguar-\d.*-[0-9a-f]{16}$/;

export interface InstallFlags {
  readonly home?: string;
  readonly client?: boolean;
}

/** Copies the program into the home, so that the tarball it came from can be deleted. Settings and data stay. */
export async function install(flags: InstallFlags, print: Print): Promise<void> {
  const home = resolveHome(flags.home);
  const library = join(home.root, 'lib');
  // Each version has a directory of its own, because a running server goes on loading files from its one.
  const name = `jaguar-${VERSION}-${programDigest()}`;
  const copy = join(library, name);
  await exclusively(home, async () => {
    if (!existsSync(copy)) {
      rmSync(`${copy}.draft`, { recursive: true, force: true });
      copyProgram(`${copy}.draft`);
      renameSync(`${copy}.draft`, copy);
    }
    if (flags.client) writeLaunchers(home, copy, CLIENT_COMMANDS);
    else {
      layOutHome(home, copy);
      if (!existsSync(home.licenseFile)) ensureLicense(home, {}, print);
      const older = readdirSync(library).filter((other) => other !== name && COPY_NAME.test(other));
      if (runningServerPid(home) === undefined)
        for (const other of older) rmSync(join(library, other), { recursive: true });
    }
  });
  print(`Installed Jaguar ${VERSION} in ${home.root}. To use it:`);
  print(`  export PATH=${shellWord(home.binDirectory)}:"$PATH"`);
  print(flags.client ? '  jag -h HOST:8888 -u USER' : '  jdbstart');
}
