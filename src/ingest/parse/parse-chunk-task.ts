import { isUtf8 } from 'node:buffer';
import { defineTask, type TaskContext } from '../../engine/tasks/task.js';
import { memoryOf } from '../../types/bytes.js';
import { bytesOf, type Chunk } from '../input/chunks.js';
import { SCAN_PADDING_BYTES, type ScannedText, textToScan } from '../scan/row-scanner.js';
import type { Run, RunTarget } from '../sort/run.js';
import { RunBuilder } from '../sort/run-builder.js';
import { examineUnmarked, unconvertedLength } from '../spellings/unmarked-text.js';
import { inTurn } from '../turns.js';
import { CopyRowReader } from './copy-row-reader.js';
import { createLoadRowReader } from './load-row-reader.js';
import type { ChunkReport, ReadState, RowTarget } from './row-reader.js';
import type { Syntax } from './syntax.js';

const BYTES_PER_STEP = 128 * 2 ** 10;
const VALUES_PER_STEP = 16384;

export interface ChunkJob {
  readonly chunk: Chunk;
  readonly syntax: Syntax;
  readonly rows: RowTarget;
  readonly target: RunTarget;
}

export interface ParsedChunk {
  /** The chunk as it came. */
  readonly chunk: Chunk;
  /** How much of it was read. The rest starts a row that goes on in the next chunk. */
  readonly readBytes: number;
  readonly lineCount: number;
  readonly hasEndMarker: boolean;
  readonly runs: readonly Run[];
  readonly report: ChunkReport;
  readonly foreignness: number;
}

/** Turns a chunk into runs of records, on the assumption that it starts with a row. */
export const parseChunkTask = defineTask(import.meta.url, 'parseChunkTask', async (job: ChunkJob, context) => {
  const parsed = await inTurn(context, () => parseChunk(job, context));
  context.transfer(job.chunk.buffer);
  return parsed;
});

async function parseChunk({ chunk, syntax, rows, target }: ChunkJob, context: TaskContext): Promise<ParsedChunk> {
  const lines = bytesOf(chunk);
  const isUnmarked = syntax.kind === 'load' && syntax.encoding !== 'stated';
  const unmarked = isUnmarked ? await examineUnmarked(lines, syntax.encoding === 'seen utf-8') : undefined;
  const converted = unmarked?.converted;
  const text = converted === undefined ? inPlace(chunk) : textToScan(converted, chunk.isLast);
  const reader =
    syntax.kind === 'copy' ? new CopyRowReader(text, syntax, rows) : createLoadRowReader(text, syntax, rows);
  reader.hasBadBytes = lines.includes(0) || (!isUnmarked && !isUtf8(lines));
  Object.assign(reader.report.clues, unmarked?.clues);

  const { scanner, report } = reader;
  const builder = new RunBuilder(target);
  try {
    const rowsPerStep = Math.ceil(VALUES_PER_STEP / rows.table.columns.length);
    let state: ReadState = 'more';
    while (state === 'more') {
      await context.pause();
      state = reader.read(builder, rowsPerStep, scanner.at + BYTES_PER_STEP);
    }
    return {
      chunk,
      readBytes: converted === undefined ? scanner.at : unconvertedLength(converted, scanner.at),
      lineCount: scanner.linesPassed,
      hasEndMarker: state === 'end marker',
      runs: builder.finish(),
      report,
      foreignness: unmarked?.foreignness ?? 0,
    };
  } finally {
    builder.release();
  }
}

function inPlace({ buffer, length, isLast }: Chunk): ScannedText {
  const { bytes, view } = memoryOf(Buffer.from(buffer, 0, length + SCAN_PADDING_BYTES));
  return { bytes, view, length, isLast };
}
