import { StatementSplitter, type StatementText } from '../client/text/statement-splitter.js';

export interface Statement {
  readonly text: string;
  /** The number of the line that it starts on. */
  readonly line: number;
}

const NAME = String.raw`(?:[\p{L}\p{N}_$.]+|"[^"]+")`;
const ONE_LINE_COMMANDS = [
  String.raw`quit|exit|\\.*`,
  String.raw`help(?:\s+\w+)*`,
  String.raw`(?:use|desc|describe)\s+(?!table\b|index\b)${NAME}`,
  String.raw`show\s+(?:databases|tables|users|processlist)`,
];
/** The commands that are complete at the end of their line, with no semicolon. */
const ONE_LINE_COMMAND = new RegExp(`^(?:${ONE_LINE_COMMANDS.join('|')})\\s*(?:--.*\\s*)?$`, 'iu');
const MAX_COMMAND_LENGTH = 500;

export function isQuit({ text }: Statement): boolean {
  return /^(quit|exit|\\q)\s*(--.*\s*)?$/i.test(text);
}

/** Whether a line ends the data that follows `copy … from stdin`. */
export function isEndOfData(line: string): boolean {
  return line.trimEnd() === '\\.';
}

/** Turns lines into statements. */
export class StatementReader {
  readonly #splitter = new StatementSplitter();
  #lineNumber = 0;
  /** The line where the unfinished statement starts. */
  #pendingLine: number | undefined;

  /** Whether a statement, quote or comment is waiting for its end. */
  get isUnfinished(): boolean {
    return this.#splitter.pending !== undefined || this.#splitter.unclosed !== undefined;
  }

  get pendingText(): string {
    return this.#splitter.pending?.text ?? '';
  }

  get unclosed(): StatementSplitter['unclosed'] {
    return this.#splitter.unclosed;
  }

  /** Takes one line with its ending, and returns the statements that it finishes. */
  push(line: string): Statement[] {
    this.#lineNumber++;
    const statements = this.#splitter.push(line).map((statement) => this.#place(statement));
    const pending = this.#splitter.pending?.text;
    if (pending === undefined) return statements;
    const startsHere = this.#pendingLine === undefined;
    if (startsHere && pending.length < MAX_COMMAND_LENGTH && ONE_LINE_COMMAND.test(pending)) {
      return [...statements, ...this.finish()];
    }
    this.#pendingLine ??= this.#lineNumber;
    return statements;
  }

  /** Counts a line that held data, not SQL. */
  skipLine(): void {
    this.#lineNumber++;
  }

  /** The unfinished statement, if there is one. The last statement of a script needs no semicolon. */
  finish(): Statement[] {
    const pending = this.#splitter.takePending();
    return pending === undefined ? [] : [this.#place(pending)];
  }

  #place({ text }: StatementText): Statement {
    const line = this.#pendingLine ?? this.#lineNumber;
    this.#pendingLine = undefined;
    return { text: text.trimEnd(), line };
  }
}
