import { createRequire } from 'node:module';
import type * as Commander from 'commander';
import { VERSION } from '../../version.js';
import { mendPastedArguments } from './pasted-arguments.js';
import { printableLines } from './printable.js';

// `import` would have Node read and scan this CommonJS package a second time, at every start.
const { Command, InvalidArgumentError }: typeof Commander = createRequire(import.meta.url)('commander');

/** A failure that the user can mend. `hint` says how. */
export class CommandError extends Error {
  override readonly name = 'CommandError';

  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** A command with `--help` and `--version`. It leaves `-h` free, because the manual uses that for the host. */
export function createCommand(name: string, description: string): Commander.Command {
  return new Command(name)
    .description(description)
    .version(VERSION, '--version', 'print the version')
    .helpOption('--help', 'print this help')
    .showHelpAfterError('Add --help to see the usage.');
}

/** A parser for an option or argument that is a whole number from `min` to `max`. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

/** The message of anything thrown, then its `detail` and `hint` if it has them, safe to print. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return printableLines(String(error));
  const { detail, hint }: Error & { detail?: unknown; hint?: unknown } = error;
  return printableLines([error.message, detail, hint].filter((part) => typeof part === 'string').join('\n'));
}

/** Runs a command on this process's arguments. What its action throws goes to standard error, with exit status 1. */
export async function runCommand(command: Commander.Command): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, ends us quietly with the status of SIGPIPE.
    if (error.code === 'EPIPE') process.exit(141);
    process.stderr.write(`${command.name()}: cannot write the output: ${error.message}\n`);
    process.exit(1);
  });
  // A notice that cannot be shown must not end the work halfway, and there is nowhere left to report it.
  process.stderr.on('error', () => undefined);
  try {
    await command.parseAsync(mendPastedArguments(process.argv.slice(2)), { from: 'user' });
  } catch (error) {
    process.stderr.write(`${command.name()}: ${describeError(error)}\n`);
    process.exitCode = 1;
  }
}
