import type { TreeLayout } from '../../engine/catalog/tree-layout.js';
import type { BytesVector } from '../../types/vector.js';
import { copyInto } from '../input/chunks.js';
import type { Workspace } from '../kernels/workspace.js';
import type { RunBuilder } from '../sort/run-builder.js';

export const ROWS_PER_STEP = 2048;
const MAX_COLUMNS = 8;
const DATA_BYTES = 2 ** 20;
const WORDS_PER_COLUMN = 5;
/** As in types/key-encoding.ts. */
const NULL_MARKS = { never: -1, first: 0, last: 2 };

/** The fast way to make entries for the usual index: one on ascending text that is not unique. */
export class TextIndexEntries {
  private readonly descriptions: Int32Array;
  private readonly columns: readonly { starts: Int32Array; ends: Int32Array; nulls: number }[];
  private readonly data: number;

  static suits({ index, keyParts }: TreeLayout): boolean {
    const isText = keyParts.every(({ encoding, descending }) => encoding === 'text' && !descending);
    return isText && index?.unique === false && keyParts.length < MAX_COLUMNS;
  }

  constructor(private readonly space: Workspace) {
    this.descriptions = space.allocateList(MAX_COLUMNS * WORDS_PER_COLUMN);
    this.columns = Array.from({ length: MAX_COLUMNS }, () => ({
      starts: space.allocateList(ROWS_PER_STEP),
      ends: space.allocateList(ROWS_PER_STEP),
      nulls: space.allocate(ROWS_PER_STEP),
    }));
    this.data = space.allocate(DATA_BYTES);
  }

  /**
   * Adds entries for up to ROWS_PER_STEP rows, and returns the first row that it leaves to the caller: it takes none
   * whose values lie far apart or make too long a key. `vectors` are the indexed columns and then the row's key.
   */
  write(
    builder: RunBuilder,
    { keyParts }: TreeLayout,
    vectors: readonly BytesVector[],
    from: number,
    to: number,
  ): number {
    const { kernels } = this.space;
    let dataEnd = this.data;
    for (const [i, vector] of vectors.entries()) {
      dataEnd = this.bringIn(i, vector, from, to, dataEnd, NULL_MARKS[keyParts.at(i)?.nulls ?? 'never']);
      if (dataEnd < 0) return from;
    }
    let done = 0;
    for (let count = 1; count > 0 && from + done < to; done += count) {
      const { base, records } = builder;
      const limit = Math.min(to - from, done + records.length - builder.count);
      const [out, outLimit] = [base + builder.committedBytes, base + builder.limitBytes];
      const list = records.byteOffset + 4 * builder.count;
      count =
        kernels.writeIndexEntries(this.descriptions.byteOffset, keyParts.length, done, limit, out, outLimit, list) -
        done;
      builder.commitMany(count, kernels.indexEntriesEnd() - base);
    }
    return from + done;
  }

  /** Copies some rows of a vector into the workspace. Returns where their bytes end, or -1 if they do not fit. */
  private bringIn(column: number, vector: BytesVector, from: number, to: number, at: number, nullMark: number): number {
    const { bytes } = this.space;
    const { starts, ends, nulls } = this.columns[column];
    starts.set(vector.starts.subarray(from, to));
    ends.set(vector.ends.subarray(from, to));
    let low = starts[0];
    let high = low;
    for (let row = 0; row < to - from; row++) {
      low = Math.min(low, starts[row]);
      high = Math.max(high, ends[row]);
    }
    if (at + high - low > this.data + DATA_BYTES) return -1;
    copyInto(bytes, at, vector.bytes.subarray(low, high));
    if (vector.nulls !== null) bytes.set(vector.nulls.subarray(from, to), nulls);
    const description = [at - low, starts.byteOffset, ends.byteOffset, vector.nulls === null ? 0 : nulls, nullMark];
    this.descriptions.set(description, column * WORDS_PER_COLUMN);
    return at + high - low;
  }
}
