#!/usr/bin/env node
import { resolveHome } from '../server/config/home.js';
import { runningServerPid } from '../server/config/pid-file.js';
import { findLostServer } from '../server/control/find-lost-server.js';
import { stopServer } from '../server/control/stop-server.js';
import { createCommand, runCommand, wholeNumber } from './support/command.js';

async function stop(options: { home?: string; timeout: number }): Promise<void> {
  const home = resolveHome(options.home);
  const pid = runningServerPid(home) ?? findLostServer(home);
  if (pid === undefined) {
    console.log(`jdbserv is not running for ${home.root}`);
    return;
  }
  if ((await stopServer(pid, options.timeout * 1000)) === 'killed') {
    console.error(
      `jdbstop: warning: jdbserv did not stop within ${options.timeout} s and was killed; its next start recovers every commit`,
    );
  }
  console.log(`jdbserv, process ${pid}, has stopped`);
}

await runCommand(
  createCommand('jdbstop', 'Stops the Jaguar server, and returns when it has gone.')
    .option('--home <directory>', 'the installation (default: JAGUAR_HOME, or ~/jaguar)')
    .option('--timeout <seconds>', 'kill the server if it takes longer than this', wholeNumber(1), 60)
    .action(stop),
);
