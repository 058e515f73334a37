import type { EntryBatch } from '../../storage/entry-batch.js';
import type { Projection } from '../../storage/layer.js';
import type { BytesVector, Vector } from '../../types/vector.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import { type ColumnSource, locateColumns } from './column-sources.js';
import { KeyDecoder } from './key-decoder.js';

/** Gets a table's columns out of batches of a tree's entries. */
export class ColumnDecoder {
  /** The fields that the batches must have, in this order. */
  readonly projection: Projection;
  readonly needsKeys: boolean;
  private readonly sources: readonly ColumnSource[];
  private readonly treeKeys: KeyDecoder;
  private readonly rowKeys: KeyDecoder;

  /** With `hasAllFields`, the batches have every field of the tree and not only those needed. */
  constructor(
    private readonly layout: TreeLayout,
    columns: readonly number[],
    hasAllFields = false,
  ) {
    const { sources, projection, needsKeys } = locateColumns(layout, columns);
    this.sources = sources;
    this.projection = hasAllFields ? { schema: layout.fields, fields: layout.fields.map((_, i) => i) } : projection;
    this.needsKeys = needsKeys;
    this.treeKeys = new KeyDecoder(layout.keyParts, layout.index === undefined);
    this.rowKeys = new KeyDecoder(TreeLayout.of(layout.table).keyParts, true);
  }

  /** The vectors are valid until the next call, and as long as the batch is. */
  decode({ rowCount, keys, fields }: EntryBatch): Vector[] {
    if (keys !== null) this.treeKeys.open(keys, rowCount);
    let rowKeys: BytesVector | undefined;
    return this.sources.map((source) => {
      if (source.kind === 'field') return fields[this.projection.fields.indexOf(source.field)];
      if (source.kind === 'tree key') return keys as BytesVector;
      if (source.kind === 'tree key part') return this.treeKeys.part(source.part);
      if (rowKeys === undefined) {
        rowKeys = this.layout.index?.unique ? (fields[0] as BytesVector) : this.treeKeys.rest();
        this.rowKeys.open(rowKeys, rowCount);
      }
      return source.kind === 'row key part' ? this.rowKeys.part(source.part) : rowKeys;
    });
  }
}
