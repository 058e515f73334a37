import { execa, type Options } from 'execa';
import { ProvisionError } from './provision-error.js';

const DEFAULT_TIMEOUT_MS = 180_000;
const MAX_LINES_SHOWN = 20;

export interface RunOptions extends Pick<Options, 'cwd' | 'env' | 'timeout'> {
  readonly input?: string;
  /** What to do if the program fails. */
  readonly hint?: string;
}

/** Runs a program of this machine, with no shell, and returns its standard output. */
export async function runProgram(
  program: string,
  args: readonly string[],
  { hint, input = '', ...options }: RunOptions = {},
): Promise<string> {
  const result = await execa(program, args, { timeout: DEFAULT_TIMEOUT_MS, ...options, input, reject: false });
  if (!result.failed) return result.stdout;
  if (result.code === 'ENOENT') {
    throw new ProvisionError(`the program ${program} is not installed`, `Install ${program}, and run this again.`);
  }
  const cause = result.timedOut ? 'did not finish in time' : `failed${result.code ? ` (${result.code})` : ''}`;
  throw new ProvisionError(`${program} ${cause}`, hint, lastLines(result.stderr || result.stdout || ''));
}

/** Whether a program is there and ends with status 0. */
export async function succeeds(program: string, args: readonly string[], options?: RunOptions): Promise<boolean> {
  return runProgram(program, args, options).then(
    () => true,
    () => false,
  );
}

/** The end of some output, indented to stand beneath a message. */
export function lastLines(output: string): string | undefined {
  const lines = output.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return lines.length === 0 ? undefined : `  ${lines.slice(-MAX_LINES_SHOWN).join('\n  ')}`;
}
