import { createReadStream } from 'node:fs';
import type { ConnectionFlags } from '../cli/support/connection-flags.js';
import { logIn } from '../cli/support/log-in.js';
import { linesOf, readLines } from '../cli/support/text-lines.js';
import { openIfPipe } from '../client/open-if-pipe.js';
import { Display, type DisplayOptions } from './display.js';
import { runScript } from './run-script.js';
import { StatementRunner } from './statement-runner.js';

export interface ShellFlags extends ConnectionFlags, DisplayOptions {
  readonly command?: readonly string[];
  readonly file?: string;
}

async function runInput({ command, file }: ShellFlags, runner: StatementRunner): Promise<number> {
  // Opened only when a statement reads it, because that would take the terminal from a job in the background.
  const standardInput: AsyncIterable<Buffer> = { [Symbol.asyncIterator]: () => process.stdin[Symbol.asyncIterator]() };
  if (command !== undefined) {
    let status = 0;
    for (const sql of command) status ||= await runScript(linesOf(sql).values(), runner, standardInput);
    return status;
  }
  if (file !== undefined || !process.stdin.isTTY) {
    const script = file === undefined || file === '-' ? standardInput : (openIfPipe(file) ?? createReadStream(file));
    return runScript(readLines(script, 'the script'), runner);
  }
  const { runTerminal } = await import('./terminal/run-terminal.js');
  return runTerminal(runner);
}

export async function runShell(flags: ShellFlags): Promise<void> {
  const display = new Display(flags);
  const client = await logIn(flags, {
    applicationName: 'jag',
    onNotice: (notice) => display.notice(notice),
  });
  try {
    process.exitCode = await runInput(flags, new StatementRunner(client, display));
    if (client.transactionStatus !== 'idle') display.remark('The open transaction was rolled back.');
  } finally {
    await client.close();
  }
}
