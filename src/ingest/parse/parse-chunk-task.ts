import { isUtf8 } from 'node:buffer';
import { defineTask, type TaskContext } from '../../engine/tasks/task.js';
import { bytesOf, type Chunk } from '../input/chunks.js';
import { Workspace } from '../kernels/workspace.js';
import { END_OF_FILE_MARK } from '../scan/characters.js';
import { textToScan } from '../scan/row-scanner.js';
import type { Run, RunTarget } from '../sort/run.js';
import { RunBuilder } from '../sort/run-builder.js';
import { examineUnmarked, unconvertedLength } from '../spellings/unmarked-text.js';
import type { Queued } from '../task-queue.js';
import { CopyRowReader } from './copy-row-reader.js';
import { createLoadRowReader } from './load-row-reader.js';
import type { ChunkReport, RowTarget } from './row-reader.js';
import type { Syntax } from './syntax.js';

export interface ChunkJob {
  readonly chunk: Chunk;
  readonly syntax: Syntax;
  readonly rows: RowTarget;
  readonly target: RunTarget;
}

export interface ParsedChunk {
  /** How much of the chunk was read. The rest starts a row that goes on in the next chunk. */
  readonly readBytes: number;
  readonly lineCount: number;
  readonly hasEndMarker: boolean;
  readonly runs: readonly Run[];
  readonly report: ChunkReport;
  readonly foreignness: number;
}

/** Turns a chunk into runs of records, on the assumption that it starts with a row. */
export const parseChunkTask = defineTask(import.meta.url, 'parseChunkTask', (job: Queued<ChunkJob>, context) =>
  Workspace.useInTurn(job.queueId, (space) => parseChunk(job, space, context)),
);

async function parseChunk(
  { chunk, syntax, rows, target }: ChunkJob,
  space: Workspace,
  context: TaskContext,
): Promise<ParsedChunk> {
  const bytes = bytesOf(chunk);
  const hasFinalMark = syntax.kind === 'load' && chunk.isLast && bytes.at(-1) === END_OF_FILE_MARK;
  const lines = hasFinalMark ? bytes.subarray(0, -1) : bytes;
  const isUnmarked = syntax.kind === 'load' && syntax.encoding !== 'stated';
  const unmarked = isUnmarked ? await examineUnmarked(lines, syntax.encoding === 'seen utf-8') : undefined;
  const converted = unmarked?.converted;
  const text = textToScan(converted ?? lines, chunk.isLast);
  const reader =
    syntax.kind === 'copy' ? new CopyRowReader(text, syntax, rows) : createLoadRowReader(text, syntax, rows);
  reader.hasBadBytes = lines.includes(0) || (!isUnmarked && !isUtf8(lines));
  Object.assign(reader.report.clues, unmarked?.clues);

  const { scanner, report } = reader;
  const builder = new RunBuilder(space, target);
  for (const _ of reader.read(space, builder)) await context.pause();
  const readBytes = converted === undefined ? scanner.at : unconvertedLength(converted, scanner.at);
  // An unfinished row is weighed with the chunk in which it ends.
  const isCutShort = converted !== undefined && readBytes < lines.length;
  const weighed = isCutShort ? await examineUnmarked(lines.subarray(0, readBytes), true) : unmarked;
  return {
    readBytes,
    lineCount: scanner.linesPassed,
    hasEndMarker: reader.hasEndMarker,
    runs: builder.finish(),
    report,
    foreignness: weighed?.foreignness ?? 0,
  };
}
