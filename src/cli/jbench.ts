#!/usr/bin/env node
import { runJbench } from '../tools/jbench/run-jbench.js';
import { createCommand, runCommand, wholeNumber } from './support/command.js';
import { addConnectionFlags } from './support/connection-flags.js';

const MAX_CLIENTS = 10_000;
const MAX_THREADS = 64;

const command = createCommand('jbench', 'Times single-row inserts, updates and queries on the table jbench.')
  .requiredOption('-r, --requests <inserts:updates:queries>', 'how many of each every client runs, such as 2000:0:8000')
  .option('-c, --clients <count>', 'how many clients run at once', wholeNumber(1, MAX_CLIENTS), 1)
  .option('--threads <count>', 'how many threads they share (default: half the cores)', wholeNumber(1, MAX_THREADS))
  .option('--embedded [directory]', "open a data directory with no server (default: the home's)")
  .option('--json', 'print the results as JSON');

await runCommand(
  addConnectionFlags(command, 'test, with the password test')
    .option('-d, --database <name>', 'the database', 'test')
    .action(runJbench),
);
