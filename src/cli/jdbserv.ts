#!/usr/bin/env node
import { resolveHome } from '../server/config/home.js';
import { runServer } from '../server/control/run-server.js';
import { createCommand, runCommand } from './support/command.js';

await runCommand(
  createCommand(
    'jdbserv',
    'Runs the Jaguar server in the foreground. SIGHUP reloads its settings, and SIGTERM stops it.',
  )
    .option('--home <directory>', 'the installation (default: JAGUAR_HOME, or ~/jaguar)')
    .action((options: { home?: string }) => runServer(resolveHome(options.home))),
);
// Nothing that is still pending may keep a stopped server's process alive.
process.exit();
