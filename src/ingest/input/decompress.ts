import { createGunzip, type Gunzip } from 'node:zlib';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { type ByteStream, peek } from './peek.js';

const OUTPUT_BYTES = 256 * 2 ** 10;

/** Files that people take for text, by their first bytes in hexadecimal. */
const OTHER_FORMATS = [
  { magic: /^504b0304/, name: 'a zip archive or a workbook', hint: 'Unpack it, or save the sheet as CSV.' },
  { magic: /^d0cf11e0/, name: 'an Excel workbook', hint: 'Save the sheet as CSV.' },
  { magic: /^28b52ffd/, name: 'compressed with zstd', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^fd377a58/, name: 'compressed with xz', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^425a683.314159/, name: 'compressed with bzip2', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^5041523115/, name: 'in the Parquet format', hint: 'Export it as CSV.' },
];

/** The content of a file that may be compressed with gzip. */
export async function decompress(file: ByteStream): Promise<{ content: ByteStream; isGzip: boolean }> {
  const start = await peek(file, 8);
  const magic = start.head.toString('hex');
  const other = OTHER_FORMATS.find((format) => format.magic.test(magic));
  if (other !== undefined) {
    throw new SqlError(SqlState.badCopyFileFormat, `the file is ${other.name}, not text`, { hint: other.hint });
  }
  const isGzip = magic.startsWith('1f8b');
  return { content: isGzip ? gunzip(start.from(0)) : start.from(0), isGzip };
}

/** Reads its input only while it is itself being read, so that no read is left pending when a load fails. */
async function* gunzip(compressed: ByteStream): ByteStream {
  const inflater = createGunzip({ chunkSize: OUTPUT_BYTES });
  inflater.on('error', () => {});
  try {
    for await (const piece of compressed) {
      yield* outputUntil(inflater, (done) => inflater.write(piece, done));
      // It ends early at bytes that do not start another member. Padding is harmless, but anything else may be rows.
      if (inflater.readableEnded && piece.at(-1) !== 0) throw damaged('other data follows its end');
    }
    if (!inflater.readableEnded) yield* outputUntil(inflater, (done) => inflater.end().once('end', done));
  } finally {
    inflater.destroy();
  }
}

async function* outputUntil(inflater: Gunzip, start: (done: () => void) => void): ByteStream {
  let isDone = false;
  let wake = (): void => {};
  const onEvent = (): void => wake();
  inflater.on('readable', onEvent).on('close', onEvent);
  start(() => {
    isDone = true;
    wake();
  });
  for (;;) {
    if (inflater.errored) throw damaged(inflater.errored.message);
    const output: Buffer | null = inflater.read();
    if (output !== null) yield output;
    else if (isDone || inflater.destroyed) break;
    else await new Promise<void>((resolve) => (wake = resolve));
  }
  inflater.off('readable', onEvent).off('close', onEvent);
}

function damaged(reason: string): SqlError {
  return new SqlError(SqlState.badCopyFileFormat, `the gzip file is damaged or cut short (${reason})`);
}
