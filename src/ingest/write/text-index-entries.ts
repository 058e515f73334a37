import type { TreeLayout } from '../../engine/catalog/tree-layout.js';
import type { BytesVector } from '../../types/vector.js';
import { STAGED_VALUES, VectorStage } from '../kernels/vector-stage.js';
import type { Workspace } from '../kernels/workspace.js';
import type { RunBuilder } from '../sort/run-builder.js';

const MAX_COLUMNS = 8;
export const ROWS_PER_STEP = STAGED_VALUES / MAX_COLUMNS;
/** As in types/key-encoding.ts. */
const NULL_MARKS = { never: -1, first: 0, last: 2 };

/** The fast way to make entries for the usual index: one on ascending text that is not unique. */
export class TextIndexEntries {
  private readonly stage: VectorStage;

  static suits({ index, keyParts }: TreeLayout): boolean {
    const isText = keyParts.every(({ encoding, descending }) => encoding === 'text' && !descending);
    return isText && index?.unique === false && keyParts.length < MAX_COLUMNS;
  }

  constructor(private readonly space: Workspace) {
    this.stage = new VectorStage(space, MAX_COLUMNS);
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
    const nullMarks = vectors.map((_, i) => NULL_MARKS[keyParts.at(i)?.nulls ?? 'never']);
    if (!this.stage.load(vectors, from, to, nullMarks)) return from;
    let done = 0;
    for (let count = 1; count > 0 && from + done < to; done += count) {
      const { base, records } = builder;
      const limit = Math.min(to - from, done + records.length - builder.count);
      const [out, outLimit] = [base + builder.committedBytes, base + builder.limitBytes];
      const list = records.byteOffset + 4 * builder.count;
      count = kernels.writeIndexEntries(this.stage.columns, keyParts.length, done, limit, out, outLimit, list) - done;
      builder.commitMany(count, kernels.indexEntriesEnd() - base);
    }
    return from + done;
  }
}
