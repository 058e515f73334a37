import { CommandError } from '../cli/support/command.js';
import { printableLines } from '../cli/support/printable.js';
import { BufferedOutput } from '../client/buffered-output.js';
import type { Client } from '../client/client.js';
import { ClientState, JaguarError } from '../client/jaguar-error.js';
import type { QueryOptions } from '../client/options.js';
import { parseTag } from '../client/queryable.js';
import type { Display } from './display.js';
import { describeFailure } from './failure-report.js';
import { loadFormat, type RowWriter } from './formats/result-format.js';

/** What a shell reports for a program that SIGINT ended. */
export const INTERRUPTED_STATUS = 130;

interface RunOptions extends Pick<QueryOptions, 'input'> {
  /** Where the statement starts in a script. */
  readonly line?: number;
}

function countOfRows(count: number): string {
  return count === 1 ? '1 row' : `${count} rows`;
}

function summaryOf(sql: string, tag: string, elapsedMs: number): string {
  const { command, rowCount } = parseTag(tag);
  const time = `${elapsedMs.toFixed(elapsedMs < 100 ? 1 : 0)} ms`;
  if (rowCount === undefined) return `${command} (${time})`;
  if (/^load\b/i.test(sql)) return `Loaded ${countOfRows(rowCount)} in ${time}`;
  return `${command === 'SELECT' ? '' : `${command} `}(${countOfRows(rowCount)}, ${time})`;
}

/** Runs one statement at a time and shows what came of it. */
export class StatementRunner {
  readonly #output = new BufferedOutput(process.stdout);
  #running: AbortController | undefined;

  constructor(
    readonly client: Client,
    private readonly display: Display,
  ) {}

  /** Stops the running statement. False if there is none. */
  cancel(): boolean {
    this.#running?.abort();
    return this.#running !== undefined;
  }

  /** False if the statement failed. */
  async run(sql: string, { input, line }: RunOptions = {}): Promise<boolean> {
    this.#running = new AbortController();
    const { signal } = this.#running;
    try {
      await this.#execute(sql, { input, signal });
      return true;
    } catch (error) {
      if (signal.aborted && error instanceof JaguarError && error.code === ClientState.canceled) {
        const next = this.client.transactionStatus === 'failed' ? ' End the transaction with "rollback".' : '';
        this.display.remark(`Server thread killed successfully: the statement was canceled and undone.${next}`);
      } else {
        this.display.remark(await describeFailure(error, sql, line));
      }
      return false;
    } finally {
      this.#running = undefined;
    }
  }

  async #execute(sql: string, options: QueryOptions & { readonly signal: AbortSignal }): Promise<void> {
    if (sql.startsWith('\\'))
      throw new CommandError('jag has no backslash command but \\q', 'Type "help" to see what it has.');
    const { display } = this;
    const output = this.#output;
    const { signal } = options;
    const isHelp = /^help\b/i.test(sql) && display.format === 'table';
    // A load has no rows to print, and is timed from the start of the process.
    const createWriter = /^load\b/i.test(sql) ? undefined : await loadFormat(isHelp ? 'lines' : display.format);
    let writer: RowWriter | undefined;
    let isCopyOut = false;
    let tag = '';

    const startedAt = performance.now();
    let elapsedMs: number;
    try {
      await this.client.execute(
        sql,
        [],
        { ...options, onProgress: display.startProgress() },
        {
          stopsAtCancel: true,
          columns(columns) {
            writer = createWriter?.(columns, output);
          },
          row: (texts) => (signal.aborted ? undefined : writer?.row(texts)),
          copyData(bytes) {
            isCopyOut = true;
            if (signal.aborted) return undefined;
            return output.write(process.stdout.isTTY ? printableLines(bytes.toString()) : bytes);
          },
          complete(completed) {
            tag = completed;
          },
        },
      );
      elapsedMs = performance.now() - startedAt;
      await writer?.end();
    } finally {
      display.endProgress();
      await writer?.settled?.();
      await output.flush();
    }
    if (signal.aborted) display.remark('The statement had finished before Ctrl-C could stop it.');
    const hasData = isCopyOut || /^copy\b.*\bto\s+stdout\b/is.test(sql);
    if (tag !== '' && !isHelp) display.summary(summaryOf(sql, tag, elapsedMs), hasData);
  }
}
