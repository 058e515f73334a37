#!/usr/bin/env node
import { requestLicense } from '../license/install-license.js';
import { resolveHome } from '../server/config/home.js';
import { createCommand, runCommand } from './support/command.js';

await runCommand(
  createCommand('reqlicense', 'Prints the line to send to your issuer to get a licence for this installation.')
    .option('--home <directory>', 'the installation (default: $JAGUAR_HOME or ~/jaguar)')
    .action(({ home }: { home?: string }) => {
      process.stdout.write(`${requestLicense(resolveHome(home).confDirectory)}\n`);
    }),
);
