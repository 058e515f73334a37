import { printableLines } from '../cli/support/printable.js';
import type { Notice } from '../client/jaguar-error.js';
import type { LoadProgress } from '../client/options.js';
import type { FormatName } from './formats/result-format.js';
import { progressLine } from './progress-line.js';

const REDRAW_INTERVAL_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

export interface DisplayOptions {
  readonly format: FormatName;
  readonly quiet?: boolean;
}

/** Everything that the shell prints besides rows. */
export class Display {
  readonly format: FormatName;
  readonly #isQuiet: boolean;
  #isProgressShown = false;

  constructor({ format, quiet = false }: DisplayOptions) {
    this.format = format;
    this.#isQuiet = quiet;
  }

  /** A statement's count and time. They stay out of output that a program will read, but a person still sees them. */
  summary(line: string, followsData: boolean): void {
    if (this.#isQuiet) return;
    if (this.format === 'table' && !followsData) process.stdout.write(`${printableLines(line)}\n`);
    else if (process.stderr.isTTY) this.remark(line);
  }

  notice({ severity, message, detail, hint }: Notice): void {
    this.remark([`${severity}: ${message}`, detail, hint].filter((part) => part !== undefined).join('\n'));
  }

  remark(text: string): void {
    this.endProgress();
    process.stderr.write(`${printableLines(text)}\n`);
  }

  /** A function that draws a load's progress, when there is a terminal to draw it on. */
  startProgress(): ((progress: LoadProgress) => void) | undefined {
    if (!process.stderr.isTTY || this.#isQuiet) return undefined;
    const startedAt = performance.now();
    let drawnAt = Number.NEGATIVE_INFINITY;
    return (progress) => {
      const now = performance.now();
      if (now - drawnAt < REDRAW_INTERVAL_MS && progress.sentBytes !== progress.totalBytes) return;
      drawnAt = now;
      this.#isProgressShown = true;
      process.stderr.write(CLEAR_LINE + progressLine(progress, now - startedAt, process.stderr.columns || 80));
    };
  }

  endProgress(): void {
    if (this.#isProgressShown) process.stderr.write(CLEAR_LINE);
    this.#isProgressShown = false;
  }
}
