import type { BytesVector } from '../../types/vector.js';
import { copyInto } from '../input/chunks.js';
import type { Workspace } from './workspace.js';

/** The most values, in all columns together, and the most bytes that a stage holds. */
export const STAGED_VALUES = 16384;
export const STAGED_BYTES = 2 ** 20;
/** What to add to its offsets, its starts, its ends, its null flags or 0, and a tag. */
const WORDS_PER_COLUMN = 5;

/** Room in a workspace for some rows of vectors, where a kernel can read them. */
export class VectorStage {
  private readonly descriptions: Int32Array;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly nulls: number;
  private readonly data: number;

  constructor(
    private readonly space: Workspace,
    maxColumns: number,
  ) {
    this.descriptions = space.allocateList(maxColumns * WORDS_PER_COLUMN);
    this.starts = space.allocateList(STAGED_VALUES);
    this.ends = space.allocateList(STAGED_VALUES);
    this.nulls = space.allocate(STAGED_VALUES);
    this.data = space.allocate(STAGED_BYTES);
  }

  /** The address of the columns, as assembly/staged.ts reads them. */
  get columns(): number {
    return this.descriptions.byteOffset;
  }

  /** Copies in the rows `from` to `to - 1`, as rows 0 on. Returns false if their values are too large or too far apart. */
  load(vectors: readonly BytesVector[], from: number, to: number, tags: readonly number[] = []): boolean {
    const { starts, ends, space } = this;
    const count = to - from;
    let at = this.data;
    for (const [column, vector] of vectors.entries()) {
      const first = column * count;
      starts.set(vector.starts.subarray(from, to), first);
      ends.set(vector.ends.subarray(from, to), first);
      const [low, high] = this.extentOf(first, first + count);
      if (at + high - low > this.data + STAGED_BYTES) return false;
      copyInto(space.bytes, at, vector.bytes.subarray(low, high));
      const nulls = vector.nulls === null ? 0 : this.nulls + first;
      if (vector.nulls !== null) space.bytes.set(vector.nulls.subarray(from, to), nulls);
      const lists = [starts.byteOffset + 4 * first, ends.byteOffset + 4 * first];
      this.descriptions.set([at - low, ...lists, nulls, tags[column] ?? 0], column * WORDS_PER_COLUMN);
      at += high - low;
    }
    return true;
  }

  private extentOf(from: number, to: number): [number, number] {
    const { starts, ends } = this;
    let low = starts[from];
    let high = low;
    for (let i = from; i < to; i++) {
      low = Math.min(low, starts[i]);
      high = Math.max(high, ends[i]);
    }
    return [low, high];
  }
}
