import { CommandError } from '../cli/support/command.js';
import { kindOf } from '../client/text/statement-kind.js';
import { isEndOfData, isQuit, type Statement, StatementReader } from './statement-reader.js';
import { INTERRUPTED_STATUS, type StatementRunner } from './statement-runner.js';

type Lines = AsyncIterator<string> | Iterator<string>;

const DATA_PIECE_LENGTH = 64 * 1024;

async function* inlineData(lines: Lines, reader: StatementReader): AsyncGenerator<string> {
  let piece = '';
  for (let line = await lines.next(); !line.done; line = await lines.next()) {
    reader.skipLine();
    if (isEndOfData(line.value)) break;
    piece += line.value;
    if (piece.length < DATA_PIECE_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

async function* statementsOf(lines: Lines, reader: StatementReader): AsyncGenerator<Statement> {
  for (let line = await lines.next(); !line.done; line = await lines.next()) yield* reader.push(line.value);
  if (reader.unclosed === 'comment' && reader.pendingText === '') {
    throw new CommandError('the script ends inside a comment', 'Close it with */.');
  }
  yield* reader.finish();
}

/**
 * Runs statements until one fails, and returns the exit status. A statement that reads from stdin
 * gets `data`, or else the script's next lines up to `\.`.
 */
export async function runScript(lines: Lines, runner: StatementRunner, data?: AsyncIterable<Buffer>): Promise<number> {
  const reader = new StatementReader();
  let isInterrupted = false;
  // With no statement to stop, or on a second Ctrl-C, leave at once: the server undoes what a vanished client began.
  const interrupt = (): void => {
    if (isInterrupted || !runner.cancel()) process.exit(INTERRUPTED_STATUS);
    isInterrupted = true;
  };
  process.on('SIGINT', interrupt);
  try {
    for await (const statement of statementsOf(lines, reader)) {
      if (isQuit(statement)) break;
      const input = kindOf(statement.text) === 'copy-in' ? (data ?? inlineData(lines, reader)) : undefined;
      const succeeded = await runner.run(statement.text, { input, line: statement.line });
      // A read of standard input may still be pending, and would keep the process alive.
      if (input !== undefined && !succeeded) process.stdin.destroy();
      if (isInterrupted) return INTERRUPTED_STATUS;
      if (!succeeded) return 1;
    }
    return 0;
  } finally {
    process.off('SIGINT', interrupt);
    void lines.return?.();
  }
}
