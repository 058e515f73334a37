import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import type { ReadStream } from 'node:tty';
import { CommandError } from './command.js';

/** Asks on the terminal without showing the answer. When the input is a pipe or a file, takes its first line. */
export function askSecret(prompt: string, input: ReadStream = process.stdin): Promise<string> {
  const terminal = input.isTTY === true;
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  // Echo must be off before the prompt invites typing.
  const lines = createInterface({ input, output: nowhere, terminal, historySize: 0 });
  if (terminal) process.stderr.write(prompt);
  return new Promise((resolve, reject) => {
    lines.once('line', (line) => {
      resolve(line);
      lines.close();
    });
    lines.once('close', () => {
      if (terminal) process.stderr.write('\n');
      reject(new CommandError('no password was given'));
    });
  });
}
