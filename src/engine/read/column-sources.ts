import type { Projection } from '../../storage/layer.js';
import { ROW_KEY, TREE_KEY, TreeLayout } from '../catalog/tree-layout.js';

/** Where in a tree's entries a column is found. */
export type ColumnSource =
  | { readonly kind: 'tree key' | 'row key' }
  /** `part` counts the parts of the tree's key, or for an index those of the row's key. */
  | { readonly kind: 'tree key part' | 'row key part'; readonly part: number }
  | { readonly kind: 'field'; readonly field: number };

export interface ColumnSources {
  readonly sources: readonly ColumnSource[];
  /** The fields that must be read. */
  readonly projection: Projection;
  readonly needsKeys: boolean;
}

export function locateColumns(layout: TreeLayout, columns: readonly number[]): ColumnSources {
  const sources = columns.map((column) => locate(layout, column));
  const fields = new Set<number>();
  for (const source of sources) {
    if (source.kind === 'field') fields.add(source.field);
    else if (layout.index?.unique && (source.kind === 'row key' || source.kind === 'row key part')) fields.add(0);
  }
  return {
    sources,
    projection: { schema: layout.fields, fields: [...fields].sort((a, b) => a - b) },
    needsKeys: sources.some(({ kind }) => kind !== 'field'),
  };
}

function locate(layout: TreeLayout, column: number): ColumnSource {
  const isTable = layout.index === undefined;
  if (column === TREE_KEY || (column === ROW_KEY && isTable)) return { kind: 'tree key' };
  if (column === ROW_KEY) return { kind: 'row key' };
  if (layout.keyPartOf(column) >= 0) return { kind: 'tree key part', part: layout.keyPartOf(column) };
  if (isTable) return { kind: 'field', field: layout.fieldColumns.indexOf(column) };
  if (layout.holds(column)) return { kind: 'row key part', part: TreeLayout.of(layout.table).keyPartOf(column) };
  throw new Error(`index ${layout.index?.name} does not hold column ${column}`);
}
