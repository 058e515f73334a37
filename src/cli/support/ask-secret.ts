import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import type { ReadStream } from 'node:tty';
import { CommandError } from './command.js';
import { suspendOnCtrlZ } from './suspend.js';
import { readFirstLine } from './text-lines.js';

function askWithoutEcho(prompt: string, input: ReadStream): Promise<string | undefined> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  // Echo must be off before the prompt invites typing.
  const lines = createInterface({ input, output: nowhere, terminal: true, historySize: 0 });
  suspendOnCtrlZ(lines, input, () => process.stderr.write(`\r${prompt}`));
  process.stderr.write(prompt);
  return new Promise((resolve) => {
    lines.once('line', (line) => {
      resolve(line);
      lines.close();
    });
    lines.once('close', () => {
      process.stderr.write('\n');
      resolve(undefined);
    });
  });
}

/** Asks on the terminal without showing the answer. When the input is a pipe or a file, takes its first line. */
export async function askSecret(prompt: string, input: ReadStream = process.stdin): Promise<string> {
  const secret = await (input.isTTY ? askWithoutEcho(prompt, input) : readFirstLine(input, 'standard input'));
  if (secret === undefined) throw new CommandError('no password was given');
  return secret;
}
