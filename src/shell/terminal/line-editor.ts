import { createInterface, type Interface } from 'node:readline';
import { suspendOnCtrlZ } from '../../cli/support/suspend.js';
import { type History, MAX_HISTORY_ENTRIES } from './history.js';

export type Input = { readonly kind: 'line'; readonly text: string } | { readonly kind: 'interrupt' | 'end' };

export interface EditorHooks {
  complete(line: string): Promise<[string[], string]>;
  /** Ctrl-C while no line is being asked for. */
  onInterrupt(): void;
}

/** Readline as a source of lines. What is typed or pasted while a statement runs waits its turn. */
export class LineEditor {
  readonly #readline: Interface;
  /** Readline's own list, which it would fill with single lines and passwords. */
  readonly #recalled: string[] = [];
  #typedAhead: string[] = [];
  #answer: ((input: Input) => void) | undefined;
  #hasEnded = false;
  #hadText = false;

  constructor(
    private readonly history: History,
    hooks: EditorHooks,
  ) {
    this.#readline = createInterface({
      input: process.stdin,
      output: process.stdout.isTTY ? process.stdout : process.stderr,
      terminal: true,
      history: this.#recalled,
      historySize: MAX_HISTORY_ENTRIES,
      completer: (line: string, done: (error: null, result: [string[], string]) => void) => {
        if (this.#answer === undefined) done(null, [[], line]);
        else void hooks.complete(line).then((result) => done(null, result));
      },
    });
    suspendOnCtrlZ(this.#readline, process.stdin, () => this.#readline.prompt(true));
    this.#readline.on('line', (text) => {
      if (!this.#give({ kind: 'line', text })) this.#typedAhead.push(text);
    });
    this.#readline.on('close', () => {
      this.#hasEnded = true;
      this.#give({ kind: 'end' });
    });
    this.#readline.on('SIGINT', () => {
      this.#typedAhead = [];
      this.#dropLine();
      if (!this.#give({ kind: 'interrupt' })) hooks.onInterrupt();
    });
  }

  /** Whether the last Ctrl-C threw away some text. */
  get interruptedText(): boolean {
    return this.#hadText;
  }

  read(prompt: string): Promise<Input> {
    const text = this.#typedAhead.shift();
    if (text !== undefined) return Promise.resolve({ kind: 'line', text });
    if (this.#hasEnded) return Promise.resolve({ kind: 'end' });
    this.#recalled.splice(0, this.#recalled.length, ...this.history.entries);
    this.#readline.setPrompt(prompt);
    this.#readline.prompt(true);
    return new Promise((resolve) => {
      this.#answer = resolve;
    });
  }

  close(): void {
    this.#readline.close();
  }

  #give(input: Input): boolean {
    const answer = this.#answer;
    this.#answer = undefined;
    this.#readline.setPrompt('');
    answer?.(input);
    return answer !== undefined;
  }

  #dropLine(): void {
    this.#hadText = this.#readline.line !== '';
    if (this.#hadText) {
      this.#readline.write(null, { ctrl: true, name: 'e' });
      this.#readline.write(null, { ctrl: true, name: 'u' });
    }
    process.stderr.write('^C\n');
  }
}
