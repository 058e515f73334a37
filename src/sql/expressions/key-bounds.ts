import type { DataType } from '../../types/data-type.js';
import type { StoredValue, Value } from '../../types/value.js';
import type { ColumnReference, Expression } from './expression.js';

/** The column under any casts that keep its order and keep its values apart. */
export declare function orderedColumnOf(expression: Expression): ColumnReference | undefined;

/** Where a value falls among those that a column can hold. */
export type KeyPosition =
  /** `at` equals `stored`. `after` lies between `stored` and the next value of the column's type. */
  { readonly kind: 'at' | 'after'; readonly stored: StoredValue } | { readonly kind: 'belowAll' | 'aboveAll' };

/** For the other side, of type `valueType`, of a comparison with an `orderedColumnOf`. The value is not null. */
export declare function keyLocator(columnType: DataType, valueType: DataType): (value: Value) => KeyPosition;

/** The text that every match of a `~~` pattern starts with. An ESCAPE clause is already folded into the pattern. */
export declare function likePrefix(pattern: string): string;
