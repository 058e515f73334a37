import { STAGED_BYTES, STAGED_VALUES, VectorStage } from '../../ingest/kernels/vector-stage.js';
import { Workspace } from '../../ingest/kernels/workspace.js';
import { BACKSLASH } from '../../ingest/scan/characters.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { BytesVector } from '../../types/vector.js';
import type { CopySettings } from './copy-settings.js';

const OUTPUT_BYTES = 256 * 2 ** 10;
const MAX_NULL_TEXT_BYTES = 64;

/** The most rows that `writePlainRows` takes at a time. */
export function rowsPerStep(columnCount: number): number {
  return Math.max(Math.floor(STAGED_VALUES / columnCount), 1);
}

/** The fast way to write `count` rows of printed values. A kernel takes the plain ones, and `writeRow` the others. */
export function writePlainRows(
  out: ByteWriter,
  texts: readonly BytesVector[],
  count: number,
  settings: CopySettings,
  writeRow: (row: number) => void,
): void {
  const { delimiter, forceQuote } = settings;
  const special = settings.format === 'csv' ? settings.quote : BACKSLASH;
  const nullText = Buffer.from(settings.nullText);
  const fits = texts.length > 0 && texts.length <= STAGED_VALUES && nullText.length <= MAX_NULL_TEXT_BYTES;
  const space = Workspace.take();
  try {
    const { kernels } = space;
    const stage = new VectorStage(space, texts.length);
    let row = 0;
    if (fits && forceQuote.length === 0 && stage.load(texts, 0, count)) {
      const nullAt = space.hold(nullText);
      // With room for the row that crosses the limit.
      const output = space.allocate(OUTPUT_BYTES + STAGED_BYTES + texts.length * (MAX_NULL_TEXT_BYTES + 1));
      const limit = output + OUTPUT_BYTES;
      while (row < count) {
        row = kernels.writeCopyRows(
          stage.columns,
          texts.length,
          row,
          count,
          output,
          limit,
          delimiter,
          special,
          nullAt,
          nullText.length,
        );
        out.copy(space.view, output, kernels.copyRowsEnd());
        if (row < count) writeRow(row++);
      }
    }
    while (row < count) writeRow(row++);
  } finally {
    space.release();
  }
}
