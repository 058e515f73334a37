import type { SortKey } from '../plan.js';

export interface OrderKey {
  /** Columns that are equal in every row. */
  readonly columns: readonly number[];
  readonly descending: boolean;
  /** Undefined when there are no nulls. */
  readonly nullsFirst: boolean | undefined;
}

/** What is known of the order in which rows come. */
export interface Ordering {
  readonly keys: readonly OrderKey[];
  /** Columns that have one value in all rows. None of them is among the keys. */
  readonly fixed: readonly number[];
  /** Whether no two rows tie on the keys. With no keys, that means at most one row. */
  readonly isTotal: boolean;
}

/** As a `SortKey`, but it may leave open where nulls go. */
interface WantedKey extends Omit<OrderKey, 'columns'> {
  readonly column: number;
}

export const UNORDERED: Ordering = { keys: [], fixed: [], isTotal: false };
export const SINGLE_ROW: Ordering = { keys: [], fixed: [], isTotal: true };

export function sortedBy(keys: readonly SortKey[]): Ordering {
  return { ...UNORDERED, keys: keys.map(({ column, ...direction }) => ({ columns: [column], ...direction })) };
}

export function satisfies({ keys, fixed, isTotal }: Ordering, wanted: readonly WantedKey[]): boolean {
  let matched = 0;
  for (const { column, descending, nullsFirst } of wanted) {
    if (fixed.includes(column) || keys.some((key, i) => i < matched && key.columns.includes(column))) continue;
    if (matched === keys.length) return isTotal;
    const key = keys[matched++];
    if (!key.columns.includes(column) || key.descending !== descending) return false;
    if (key.nullsFirst !== undefined && nullsFirst !== undefined && key.nullsFirst !== nullsFirst) return false;
  }
  return true;
}

/** Whether no two rows agree on all the columns. */
export function isUniqueOn({ keys, isTotal }: Ordering, columns: readonly number[]): boolean {
  return isTotal && keys.every((key) => key.columns.some((column) => columns.includes(column)));
}

/** Whether rows that agree on the columns come together. */
export function isGroupedBy({ keys, fixed }: Ordering, columns: readonly number[]): boolean {
  const firstOther = keys.findIndex((key) => !key.columns.some((column) => columns.includes(column)));
  const leading = firstOther < 0 ? keys : keys.slice(0, firstOther);
  return columns.every((column) => fixed.includes(column) || leading.some((key) => key.columns.includes(column)));
}

export function reversed(ordering: Ordering): Ordering {
  const keys = ordering.keys.map(({ columns, descending, nullsFirst }) => {
    return { columns, descending: !descending, nullsFirst: nullsFirst === undefined ? undefined : !nullsFirst };
  });
  return { ...ordering, keys };
}

/** The same order once each pair of columns is known to be equal, and so not null. */
export function withEqualColumns(ordering: Ordering, pairs: readonly (readonly [number, number])[]): Ordering {
  const equalTo = (columns: readonly number[]): number[] =>
    pairs.filter(([a]) => columns.includes(a)).map(([, b]) => b);
  const keys = ordering.keys.map((key) => {
    const more = equalTo(key.columns);
    return more.length === 0 ? key : { ...key, columns: [...key.columns, ...more], nullsFirst: undefined };
  });
  return { keys, fixed: [...ordering.fixed, ...equalTo(ordering.fixed)], isTotal: ordering.isTotal };
}
