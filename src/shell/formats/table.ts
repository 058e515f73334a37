import { printable } from '../../cli/support/printable.js';
import type { BufferedOutput } from '../../client/buffered-output.js';
import { type Column, isNumeric } from '../../client/values.js';
import type { CreateWriter, RowWriter } from './result-format.js';

/** Rows are aligned a page at a time, so a result of any size prints in little memory. Columns only ever widen. */
const PAGE_ROWS = 1000;
const PAGE_CHARACTERS = 1 << 20;
/** A longer value prints whole, but the other rows are not padded to match it. */
const MAX_ALIGNED_WIDTH = 200;
const PLAIN_ASCII = /^[ -~]*$/;

class TableWriter implements RowWriter {
  readonly #widths: number[];
  readonly #alignsRight: readonly boolean[];
  #page: string[][] = [];
  #pageCharacters = 0;
  #hasHeading = false;
  #isAscii = true;
  #printing: Promise<void> = Promise.resolve();

  constructor(
    columns: readonly Column[],
    private readonly output: BufferedOutput,
  ) {
    this.#widths = columns.map(() => 0);
    this.#alignsRight = columns.map(({ typeOid }) => isNumeric(typeOid));
    this.#page.push(columns.map(({ name }) => this.#cellOf(name)));
  }

  row(texts: readonly (string | null)[]): Promise<void> | undefined {
    this.#page.push(texts.map((text) => this.#cellOf(text ?? 'NULL')));
    return this.#page.length > PAGE_ROWS || this.#pageCharacters > PAGE_CHARACTERS ? this.end() : undefined;
  }

  end(): Promise<void> {
    const page = this.#page;
    this.#page = [];
    this.#pageCharacters = 0;
    this.#printing = this.#printing.then(() => this.#print(page));
    return this.#printing;
  }

  settled(): Promise<void> {
    return this.#printing;
  }

  #cellOf(text: string): string {
    this.#pageCharacters += text.length;
    if (PLAIN_ASCII.test(text)) return text;
    this.#isAscii = false;
    return printable(text);
  }

  async #print(page: readonly string[][]): Promise<void> {
    // The Unicode tables take as long to load as the rest of the shell, and most results do not need them.
    const widthOf = this.#isAscii ? (text: string): number => text.length : (await import('string-width')).default;
    const widths = this.#widths;
    const measured = page.map((cells) => cells.map((cell) => widthOf(cell)));
    for (const row of measured) {
      for (let i = 0; i < row.length; i++) widths[i] = Math.max(widths[i], Math.min(row[i], MAX_ALIGNED_WIDTH));
    }
    const lines = page.map((cells, row) => this.#lineOf(cells, measured[row]));
    if (!this.#hasHeading) lines.splice(1, 0, `${widths.map((width) => '-'.repeat(width + 2)).join('+')}\n`);
    this.#hasHeading = true;
    await this.output.write(lines.join(''));
  }

  #lineOf(cells: readonly string[], cellWidths: readonly number[]): string {
    let line = '';
    for (let i = 0; i < cells.length; i++) {
      const padding = ' '.repeat(Math.max(this.#widths[i] - cellWidths[i], 0));
      line += i === 0 ? ' ' : ' | ';
      if (this.#alignsRight[i]) line += padding + cells[i];
      else line += i === cells.length - 1 ? cells[i] : cells[i] + padding;
    }
    return `${line}\n`;
  }
}

export const createWriter: CreateWriter = (columns, output) => new TableWriter(columns, output);
