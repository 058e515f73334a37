#!/usr/bin/env node
import { fileURLToPath } from 'node:url';
import { resolveHome } from '../server/config/home.js';
import { runningServerPid } from '../server/config/pid-file.js';
import { startInBackground } from '../server/control/start-in-background.js';
import { createCommand, runCommand } from './support/command.js';

async function start(options: { home?: string }): Promise<void> {
  const home = resolveHome(options.home);
  const runningPid = runningServerPid(home);
  if (runningPid !== undefined) {
    console.log(`jdbserv is already running, as process ${runningPid}`);
    return;
  }
  const { address, port, pid, warning } = await startInBackground(
    fileURLToPath(new URL('jdbserv.js', import.meta.url)),
    home,
  );
  if (warning !== undefined) console.error(`jdbstart: warning: ${warning}`);
  console.log(`jdbserv accepts connections on port ${port} of ${address}, as process ${pid}`);
}

await runCommand(
  createCommand('jdbstart', 'Starts the Jaguar server in the background, and returns when it accepts connections.')
    .option('--home <directory>', 'the installation (default: JAGUAR_HOME, or ~/jaguar)')
    .action(start),
);
