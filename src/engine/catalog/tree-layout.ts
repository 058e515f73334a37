import type { FieldSchema } from '../../storage/entry-batch.js';
import { storageClassOf } from '../../types/data-type.js';
import { isDecodable, type KeyPart, keyEncodingOf } from '../../types/key-encoding.js';
import type { Catalog, Relation } from './catalog.js';
import type { Index, Table } from './schema.js';

/** A pseudo-column of bytes: the row's encoded key in its table. An index holds it too. */
export const ROW_KEY = -1;
/** A pseudo-column of bytes: the entry's encoded key in the tree being read. In a table it equals ROW_KEY. */
export const TREE_KEY = -2;

/**
 * How a table or an index is kept in its tree.
 *
 * A table's key is its key columns, or a hidden row id. Its fields are the other columns, and those
 * key columns that cannot be read back from a key.
 *
 * An index's key is its columns and then the row's key, and it has no fields. A unique index leaves
 * the row's key out unless a column is null, so that two rows with equal values meet on one key and
 * conflict. It has the row's key as its one field instead.
 */
export class TreeLayout {
  private static readonly cache = new WeakMap<Table, Map<number, TreeLayout>>();

  readonly treeId: number;
  /** The position of every column of the table. */
  readonly allColumns: readonly number[];
  /** The columns that the tree is sorted by. Rows of an index that tie on them are in the table's order. */
  readonly keyColumns: readonly number[];
  readonly keyParts: readonly KeyPart[];
  /** The column that each field holds. */
  readonly fieldColumns: readonly number[];
  readonly fields: readonly FieldSchema[];

  static of(table: Table, index?: Index): TreeLayout {
    const layouts = TreeLayout.cache.get(table) ?? new Map<number, TreeLayout>();
    const { treeId } = index ?? table;
    let layout = layouts.get(treeId);
    if (layout === undefined) {
      layout = new TreeLayout(table, index);
      TreeLayout.cache.set(table, layouts.set(treeId, layout));
    }
    return layout;
  }

  /** The tree must be in the catalog. */
  static ofTree(catalog: Catalog, treeId: number): TreeLayout {
    const { table, index } = catalog.relationOfTree(treeId) as Relation;
    return TreeLayout.of(table, index);
  }

  private constructor(
    readonly table: Table,
    readonly index: Index | undefined,
  ) {
    const order = index?.columns ?? table.key.map((column) => ({ column, descending: false, nullsFirst: false }));
    this.treeId = (index ?? table).treeId;
    this.allColumns = table.columns.map((_, column) => column);
    this.keyColumns = order.map(({ column }) => column);
    this.keyParts = order.map(({ column, descending, nullsFirst }) => {
      const { type, notNull } = table.columns[column];
      return { encoding: keyEncodingOf(type), descending, nulls: notNull ? 'never' : nullsFirst ? 'first' : 'last' };
    });
    if (index === undefined) {
      this.fieldColumns = this.allColumns.filter((column) => this.keyPartOf(column) < 0);
    } else {
      this.fieldColumns = index.unique ? [ROW_KEY] : [];
    }
    this.fields = this.fieldColumns.map((column) => fieldSchemaOf(table, column));
  }

  /** The key part that a column can be read from, or -1. */
  keyPartOf(column: number): number {
    const part = this.keyColumns.indexOf(column);
    return part >= 0 && isDecodable(this.keyParts[part].encoding) ? part : -1;
  }

  /** Whether reading this tree can give the column. For any other, an index's reader must fetch the row. */
  holds(column: number): boolean {
    if (this.index === undefined || column < 0) return true;
    return this.keyPartOf(column) >= 0 || TreeLayout.of(this.table).keyPartOf(column) >= 0;
  }
}

function fieldSchemaOf(table: Table, column: number): FieldSchema {
  if (column === ROW_KEY) return { storageClass: 'bytes' };
  const { type, fill } = table.columns[column];
  return { storageClass: storageClassOf(type), fill: fill === undefined ? undefined : Buffer.from(fill, 'base64') };
}
