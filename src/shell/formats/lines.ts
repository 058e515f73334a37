import { printableLines } from '../../cli/support/printable.js';
import type { CreateWriter } from './result-format.js';

/** Prose, such as `help`: one row a line, with no heading. */
export const createWriter: CreateWriter = (_columns, output) => ({
  row: (texts) => output.write(`${printableLines(texts.join('  '))}\n`),
  end: () => undefined,
});
