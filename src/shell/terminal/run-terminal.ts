import { printable } from '../../cli/support/printable.js';
import { formatAddress } from '../../client/address.js';
import { kindOf } from '../../client/text/statement-kind.js';
import { splitStatements } from '../../client/text/statement-splitter.js';
import { VERSION } from '../../version.js';
import { isEndOfData, isQuit, type Statement, StatementReader } from '../statement-reader.js';
import { INTERRUPTED_STATUS, type StatementRunner } from '../statement-runner.js';
import { complete, NameCache } from './completion.js';
import { History } from './history.js';
import { LineEditor } from './line-editor.js';

const PROMPTS = { fresh: 'jaguar> ', statement: '     -> ', quote: "     '> ", comment: '    /*> ', data: '   data> ' };

function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

class TerminalSession {
  readonly #reader = new StatementReader();
  readonly #history = new History();
  readonly #names: NameCache;
  readonly #editor: LineEditor;
  /** The lines of the unfinished statement. */
  #typed: string[] = [];
  #canJoinTyped = true;
  /** Whether the last thing that the user did was Ctrl-C, so that another one leaves. */
  #wasInterrupted = false;

  constructor(private readonly runner: StatementRunner) {
    this.#names = new NameCache(runner.client);
    this.#editor = new LineEditor(this.#history, {
      complete: async (line) => complete(this.#statementUpTo(line), await this.#names.get()),
      onInterrupt: this.#interruptStatement,
    });
  }

  async run(): Promise<number> {
    process.on('SIGINT', this.#interruptStatement);
    try {
      for (;;) {
        const waitingFor = this.#reader.unclosed ?? (this.#reader.isUnfinished ? 'statement' : 'fresh');
        const input = await this.#editor.read(PROMPTS[waitingFor]);
        if (input.kind === 'end') {
          say(this.#reader.isUnfinished ? '\nThe unfinished statement was not run.' : '');
          return 0;
        }
        if (input.kind === 'line') {
          if (!(await this.#takeLine(input.text))) return 0;
        } else if (!this.#interruptTyping()) {
          return INTERRUPTED_STATUS;
        }
      }
    } finally {
      process.off('SIGINT', this.#interruptStatement);
      this.#editor.close();
    }
  }

  /** The server undoes the statement of a client that has gone, so a second Ctrl-C need not wait for it. */
  readonly #interruptStatement = (): void => {
    if (this.#wasInterrupted) process.exit(INTERRUPTED_STATUS);
    this.#wasInterrupted = true;
    this.runner.cancel();
  };

  /** False if it is time to leave. */
  #interruptTyping(): boolean {
    const wasEmpty = !this.#editor.interruptedText && !this.#reader.isUnfinished;
    if (wasEmpty && this.#wasInterrupted) return false;
    if (wasEmpty) say('To leave, press Ctrl-C again or type "quit".');
    this.#wasInterrupted = true;
    this.#reader.finish();
    this.#remember();
    return true;
  }

  /** False if it is time to leave. */
  async #takeLine(line: string): Promise<boolean> {
    this.#wasInterrupted = false;
    const wasUnfinished = this.#reader.isUnfinished;
    const statements = this.#reader.push(`${line}\n`);
    this.#typed.push(line);
    if (!this.#reader.isUnfinished) this.#remember();
    else if (this.#reader.unclosed === 'quote' || line.includes('--')) this.#canJoinTyped = false;
    if (wasUnfinished && this.#reader.isUnfinished && /^\s*(quit|exit|help|\\q);?\s*$/i.test(line)) {
      say('The statement above is unfinished. Ctrl-C drops it.');
    }
    for (const statement of statements) {
      if (isQuit(statement)) return false;
      if (!(await this.#runStatement(statement)) || this.#wasInterrupted) break;
    }
    return true;
  }

  async #runStatement({ text }: Statement): Promise<boolean> {
    this.#names.invalidate();
    if (kindOf(text) !== 'copy-in') return this.runner.run(text);
    say('Enter the data, then \\. on a line of its own.');
    const input: string[] = [];
    for (;;) {
      const line = await this.#editor.read(PROMPTS.data);
      if (line.kind !== 'line') return false;
      if (isEndOfData(line.text)) return this.runner.run(text, { input });
      input.push(`${line.text}\n`);
    }
  }

  #remember(): void {
    this.#history.add(this.#typed, this.#canJoinTyped);
    this.#typed = [];
    this.#canJoinTyped = true;
  }

  /** The statement that the cursor is in, up to the cursor. */
  #statementUpTo(line: string): string {
    // The extra letter makes a statement of nothing, and keeps the blanks before the cursor.
    return (splitStatements(`${this.#reader.pendingText}${line}x`).at(-1)?.text ?? '').slice(0, -1);
  }
}

/** Reads statements from a person until they leave, and returns the exit status. */
export function runTerminal(runner: StatementRunner): Promise<number> {
  const { address, database } = runner.client;
  say(`Jaguar ${VERSION}, database ${printable(database)} at ${formatAddress(address)}.`);
  say('End a statement with a semicolon. Type "help" for help and "quit" to leave.');
  return new TerminalSession(runner).run();
}
