import { readFile, rm } from 'node:fs/promises';
import { ownedCopy } from '../../types/bytes.js';
import { type SqlError, SqlState } from '../../types/sql-error.js';
import type { IngestContext } from '../ingest-context.js';
import { ChunkMemory } from '../input/chunk-memory.js';
import { bytesOf, type Chunk, chunkOf, cutIntoChunks, MAX_ROW_TEXT_BYTES } from '../input/chunks.js';
import type { ByteStream } from '../input/peek.js';
import { appendToScratchFile, ScratchFolder } from '../scratch-folder.js';
import { TaskQueue } from '../task-queue.js';
import type { TableWriter } from '../write/table-writer.js';
import { type ChunkJob, type ParsedChunk, parseChunkTask } from './parse-chunk-task.js';
import type { BadRow, RowTarget } from './row-reader.js';
import type { Syntax } from './syntax.js';

/** The part of a statement that follows the reading of its input, in the input's order. */
export interface Supervisor {
  /** With all that is known by now. */
  syntax(): Syntax;
  rowTarget(): Omit<RowTarget, 'shape'>;
  /**
   * Learns from a chunk, and throws if the statement fails there. Returns whether its rows can stand. If not, the
   * chunk is read again as soon as `isInDoubt` is false.
   */
  review(parsed: ParsedChunk, linesBefore: number): boolean;
  /** Whether something that was read cannot be understood until a later chunk explains it. */
  readonly isInDoubt: boolean;
  /** Is told of each chunk whose rows were passed on. */
  accepted(parsed: ParsedChunk, linesBefore: number): void;
  errorFor(row: BadRow): SqlError;
}

interface RowInput {
  readonly stream: ByteStream;
  /** The lines of the file above the stream's first. */
  readonly linesBefore: number;
  readonly chunkBytes: number;
}

/** Reads all the rows of a stream into a table's writer, parsing its chunks side by side on the pool. */
export async function readRows(
  context: IngestContext,
  input: RowInput,
  supervisor: Supervisor,
  writer: TableWriter,
): Promise<void> {
  const pipeline = new Pipeline(context, supervisor, writer, input.linesBefore);
  try {
    await pipeline.run(input);
  } finally {
    await pipeline.stop();
  }
}

interface Place {
  readonly chunk: Chunk;
  readonly part: number;
  readonly linesBefore: number;
}

/**
 * Chunks are parsed ahead on two guesses: that each starts with a row, and that the chunks before it will teach
 * nothing new. The results are reviewed in order, and a chunk for which a guess failed is parsed again. So the
 * outcome is that of reading the file from start to end, wherever it was cut.
 */
class Pipeline {
  private readonly ahead: TaskQueue<ChunkJob, ParsedChunk>;
  private readonly again: TaskQueue<ChunkJob, ParsedChunk>;
  /** Chunks that wait on disk for a doubt to be settled. */
  private readonly backlog: (Omit<Place, 'chunk'> & { readonly path: string; readonly isLast: boolean })[] = [];
  private readonly folder: ScratchFolder;
  private readonly memory = new ChunkMemory();
  /** The chunks of the tasks in `ahead`. */
  private readonly unsettled: Chunk[] = [];
  private startedCount = 0;
  private settledCount = 0;
  /** The start of a row that the last chunk left unfinished. */
  private carry: Uint8Array = new Uint8Array(0);
  private hasEnded = false;

  constructor(
    context: IngestContext,
    private readonly supervisor: Supervisor,
    private readonly writer: TableWriter,
    private linesBefore: number,
  ) {
    this.ahead = new TaskQueue(context, parseChunkTask);
    this.again = new TaskQueue(context, parseChunkTask);
    this.folder = new ScratchFolder(context.engine.scratchDirectory);
  }

  async run({ stream, chunkBytes }: RowInput): Promise<void> {
    let isTooLong = false;
    for await (const chunk of cutIntoChunks(this.memory, stream, chunkBytes)) {
      if (chunk === 'too long') isTooLong = true;
      else if (this.hasEnded) this.memory.giveBack(chunk.buffer);
      else this.startAhead(chunk);
      while (await this.ahead.awaitResultOrRoom()) await this.settleNext();
    }
    while (this.ahead.length > 0) await this.settleNext();
    if (isTooLong && !this.hasEnded) throw this.rowTooLong();
  }

  async stop(): Promise<void> {
    await Promise.all([this.ahead.stop(), this.again.stop(), this.folder.remove()]);
    this.memory.close();
  }

  private startAhead(chunk: Chunk): void {
    this.unsettled.push(chunk);
    this.start(this.ahead, chunk, this.startedCount++);
  }

  private start(queue: TaskQueue<ChunkJob, ParsedChunk>, chunk: Chunk, part: number): void {
    const { shape, target } = this.writer.destination(part);
    const rows = { ...this.supervisor.rowTarget(), shape };
    queue.start({ chunk, syntax: this.supervisor.syntax(), rows, target });
  }

  private parseNow(chunk: Chunk, part: number): Promise<ParsedChunk> {
    this.start(this.again, chunk, part);
    return this.again.take();
  }

  private async settleNext(): Promise<void> {
    const part = this.settledCount++;
    let chunk = this.unsettled.shift() as Chunk;
    let parsed = await this.ahead.take();
    if (this.hasEnded) return;
    if (this.carry.length > 0) {
      await discardRuns(parsed);
      const { buffer } = chunk;
      chunk = chunkOf(this.memory, [this.carry, bytesOf(chunk)], chunk.isLast);
      this.memory.giveBack(buffer);
      parsed = await this.parseNow(chunk, part);
    }
    const { readBytes, lineCount } = parsed;
    const place = { chunk, part, linesBefore: this.linesBefore };
    const stands = this.supervisor.review(parsed, place.linesBefore);
    this.hasEnded = parsed.hasEndMarker;
    this.carry = ownedCopy(bytesOf(chunk), readBytes);
    this.linesBefore += lineCount;
    if (this.carry.length >= MAX_ROW_TEXT_BYTES && !this.hasEnded) throw this.rowTooLong();
    if (this.supervisor.isInDoubt) {
      await this.postpone(parsed, place);
    } else {
      await this.clearBacklog();
      await this.passOn(parsed, stands, place);
    }
  }

  private async postpone(parsed: ParsedChunk, { chunk, ...place }: Place): Promise<void> {
    const path = this.folder.newPath();
    appendToScratchFile(path, bytesOf(chunk), true);
    this.backlog.push({ ...place, path, isLast: chunk.isLast });
    this.memory.giveBack(chunk.buffer);
    await discardRuns(parsed);
  }

  private async clearBacklog(): Promise<void> {
    for (const { path, isLast, ...place } of this.backlog.splice(0)) {
      const chunk = chunkOf(this.memory, [await readFile(path)], isLast);
      const parsed = await this.parseNow(chunk, place.part);
      await rm(path);
      await this.passOn(parsed, this.supervisor.review(parsed, place.linesBefore), { ...place, chunk });
    }
  }

  private async passOn(reviewed: ParsedChunk, stands: boolean, { chunk, part, linesBefore }: Place): Promise<void> {
    let parsed = reviewed;
    for (let isGood = stands; !isGood; isGood = this.supervisor.review(parsed, linesBefore)) {
      await discardRuns(parsed);
      parsed = await this.parseNow(chunk, part);
    }
    this.memory.giveBack(chunk.buffer);
    await this.writer.add(parsed.runs.map((run) => ({ ...run, originBase: linesBefore })));
    this.supervisor.accepted(parsed, linesBefore);
  }

  private rowTooLong(): SqlError {
    const message = `the row is longer than the limit of ${MAX_ROW_TEXT_BYTES / 2 ** 20} MB`;
    const fields =
      this.carry.length > 0 ? { hint: 'A quote that is never closed makes the rest of a file one row.' } : {};
    const error = { code: SqlState.programLimitExceeded, message, fields };
    return this.supervisor.errorFor({ line: this.linesBefore + 1, error });
  }
}

async function discardRuns({ runs }: ParsedChunk): Promise<void> {
  for (const run of runs) if (run.kind !== 'held') await rm(run.path);
}
