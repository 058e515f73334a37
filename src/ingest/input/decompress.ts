import { createGunzip, type Gunzip } from 'node:zlib';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { type ByteStream, peek } from './peek.js';

const OUTPUT_BYTES = 256 * 2 ** 10;
/** As far as the name of the format in a tar archive. */
const MAGIC_BYTES = 263;
const GZIP_MAGIC = '1f8b';

/** Files that people take for text, by their first bytes in hexadecimal. */
const OTHER_FORMATS = [
  { magic: /^504b0304/, name: 'a zip archive or a workbook', hint: 'Unpack it, or save the sheet as CSV.' },
  { magic: /^d0cf11e0/, name: 'an Excel workbook', hint: 'Save the sheet as CSV.' },
  { magic: /^28b52ffd/, name: 'compressed with zstd', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^fd377a58/, name: 'compressed with xz', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^425a683.314159/, name: 'compressed with bzip2', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^5041523115/, name: 'in the Parquet format', hint: 'Export it as CSV.' },
  { magic: /^377abcaf271c/, name: 'a 7-Zip archive', hint: 'Unpack it, or compress it with gzip.' },
  { magic: /^.{512}007573746172(?:00|20)/, name: 'a tar archive', hint: 'Unpack it, and load each of its files.' },
];

/** The content of a file that may be compressed with gzip. */
export async function decompress(file: ByteStream): Promise<{ content: ByteStream; isGzip: boolean }> {
  const outer = await peekAtFormat(file);
  if (!outer.isGzip) return outer;
  const inner = await peekAtFormat(gunzip(outer.content));
  // A browser may save a download in the gzip that it was sent in.
  return { content: inner.isGzip ? gunzip(inner.content) : inner.content, isGzip: true };
}

async function peekAtFormat(file: ByteStream): Promise<{ content: ByteStream; isGzip: boolean }> {
  const start = await peek(file, MAGIC_BYTES);
  const magic = start.head.toString('hex');
  const other = OTHER_FORMATS.find((format) => format.magic.test(magic));
  if (other !== undefined) {
    throw new SqlError(SqlState.badCopyFileFormat, `the file is ${other.name}, not text`, { hint: other.hint });
  }
  return { content: start.from(0), isGzip: magic.startsWith(GZIP_MAGIC) };
}

/** Reads its input only while it is itself being read, so that no read is left pending when a load fails. */
async function* gunzip(compressed: ByteStream): ByteStream {
  const inflater = createGunzip({ chunkSize: OUTPUT_BYTES });
  inflater.on('error', () => {});
  let givenBytes = 0;
  const hasStopped = (): boolean => inflater.bytesWritten < givenBytes;
  try {
    for await (const piece of compressed) {
      if (!hasStopped()) yield* outputUntil(inflater, (done) => inflater.write(piece, done));
      // It stops at a zero after a member. Padding is harmless, but anything else may be rows.
      const unread = piece.subarray(Math.max(inflater.bytesWritten - givenBytes, 0));
      if (unread.some((byte) => byte !== 0)) throw damaged('other data follows its end');
      givenBytes += piece.length;
    }
    if (!hasStopped()) yield* outputUntil(inflater, (done) => inflater.end().once('end', done));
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
