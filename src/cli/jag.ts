#!/usr/bin/env node
import { FORMAT_NAMES } from '../shell/formats/result-format.js';
import { runShell } from '../shell/run-shell.js';
import { createCommand, runCommand } from './support/command.js';
import { addConnectionFlags } from './support/connection-flags.js';

const command = createCommand('jag', 'The Jaguar shell. It reads statements from a terminal or standard input.');
const collect = (sql: string, earlier: readonly string[] = []): string[] => [...earlier, sql];

await runCommand(
  addConnectionFlags(command)
    .option('-d, --database <name>', 'the database (default: test)')
    .option('-c, --command <sql>', 'run these statements and leave; may be given several times', collect)
    .addOption(
      command
        .createOption('-f, --file <script>', 'run this script and leave; "-" is standard input')
        .conflicts('command'),
    )
    .addOption(command.createOption('--format <format>', 'how to print rows').choices(FORMAT_NAMES).default('table'))
    .option('-q, --quiet', 'print no counts or timings')
    .action(runShell),
);
