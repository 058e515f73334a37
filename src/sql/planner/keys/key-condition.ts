import type { Expression } from '../../expressions/expression.js';

export type Comparison = '=' | '<' | '<=' | '>' | '>=';

/**
 * What a scan knows about the keys it wants. It becomes key ranges only when the scan starts, because its
 * expressions may hold parameters. They use no columns, and `column` is a position in the table.
 */
export type KeyCondition =
  | { readonly kind: 'and' | 'or'; readonly conditions: readonly KeyCondition[] }
  | ({ readonly kind: 'compare' } & BlockBound)
  | { readonly kind: 'null' | 'not null'; readonly column: number }
  | { readonly kind: 'like'; readonly column: number; readonly pattern: Expression };

/** `column comparison value`. The value may be of another numeric type than the column. */
export interface BlockBound {
  readonly column: number;
  readonly comparison: Comparison;
  readonly value: Expression;
}
