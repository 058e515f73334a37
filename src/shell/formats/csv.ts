import { printableLines } from '../../cli/support/printable.js';
import type { CreateWriter } from './result-format.js';

/** Besides RFC 4180's cases: what a load would take for null, padding, another kind of quote or the end of data. */
const NEEDS_QUOTES = /[",\r\n]|^$|^[\s'‘’“]|\s$|^\\\.$/;

function lineOf(texts: readonly (string | null)[]): string {
  let line = '';
  for (let i = 0; i < texts.length; i++) {
    const text = texts[i];
    if (i > 0) line += ',';
    if (text !== null) line += NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }
  return `${line}\n`;
}

/** A header, then the rows. Null is an empty field, and the empty string is `""`. */
export const createWriter: CreateWriter = (columns, output) => {
  const shown = process.stdout.isTTY ? printableLines : (line: string): string => line;
  let header = lineOf(columns.map(({ name }) => name));
  const write = (line: string): Promise<void> | undefined => {
    const room = output.write(shown(header + line));
    header = '';
    return room;
  };
  return { row: (texts) => write(lineOf(texts)), end: () => write('') };
};
