import { open, rename, rm } from 'node:fs/promises';
import { CommandError } from '../../cli/support/command.js';
import { abortOnInterrupt } from '../../cli/support/interrupt.js';
import { readFirstLine } from '../../cli/support/text-lines.js';
import { FIELD_BYTES, RandomRows } from './random-rows.js';

const OUTPUT = 'genrand.out';
const DEFAULT_HEADER = 'uid,v1,v2,v3';
const BUFFER_BYTES = 1 << 20;
const MAX_COLUMNS = 10_000;

async function askHeader(): Promise<string> {
  process.stdout.write(
    `Please enter a line of header which contains name of keys and values.\nExample: ${DEFAULT_HEADER}\nExample: k1,k2,v1,v2,v3,v4\nYour input: `,
  );
  const isTerminal = process.stdin.isTTY;
  const answer = (await readFirstLine(process.stdin, 'standard input'))?.trim() ?? '';
  if (answer === '') process.stdout.write(`none, so using ${DEFAULT_HEADER}\n`);
  else if (!isTerminal) process.stdout.write('\n');
  return answer || DEFAULT_HEADER;
}

function parseHeader(header: string): string[] {
  const names = header.split(',').map((name) => name.trim());
  const hint = `Write the column names with commas between, such as ${DEFAULT_HEADER}.`;
  if (names.length > MAX_COLUMNS) throw new CommandError(`the header has more than ${MAX_COLUMNS} names`, hint);
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (name === '') throw new CommandError(`name ${index + 1} of the header is empty`, hint);
    if (/[\p{Cc};"\ufffd]/u.test(name)) throw new CommandError(`"${name}" is not a column name`, hint);
    if (seen.has(name.toLowerCase())) throw new CommandError(`the header names "${name}" twice`, hint);
    seen.add(name.toLowerCase());
  }
  return names;
}

/** Fills one buffer while the other is being written. */
async function writeRows(path: string, names: readonly string[], count: number, seed: number): Promise<void> {
  const rows = new RandomRows(seed, names.length);
  const rowBytes = names.length * FIELD_BYTES;
  const rowsPerBuffer = Math.floor(BUFFER_BYTES / rowBytes);
  const views = [0, 1].map(() => new DataView(new ArrayBuffer(BUFFER_BYTES)));
  const signal = abortOnInterrupt();
  const file = await open(path, 'w');
  try {
    let writing = file.writeFile(`${names.join(',')}\n`);
    for (let first = 0, turn = 0; first < count; first += rowsPerBuffer, turn ^= 1) {
      const rowCount = Math.min(rowsPerBuffer, count - first);
      rows.write(views[turn], first, rowCount);
      await writing;
      signal.throwIfAborted();
      writing = file.writeFile(new Uint8Array(views[turn].buffer, 0, rowCount * rowBytes));
    }
    await writing;
  } finally {
    await file.close();
  }
}

export async function runGenrand(count: number, seed: number, flags: { readonly header?: string }): Promise<void> {
  const names = parseHeader(flags.header ?? (await askHeader()));
  // A file that was cut short would load without complaint, so it gets its name only when it is whole.
  const partial = `${OUTPUT}.partial`;
  try {
    await writeRows(partial, names, count, seed);
    await rename(partial, OUTPUT);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw new CommandError(`cannot write ${OUTPUT} in ${process.cwd()}: ${(error as Error).message}`);
  }
  process.stdout.write(`Wrote ${count} ${count === 1 ? 'row' : 'rows'} to ${OUTPUT}\n`);
}
