import type { Table } from '../../../engine/catalog/schema.js';
import { poll } from '../../../types/interrupts.js';
import { isRowIndependent } from '../../expressions/analysis.js';
import type { ComparisonOperator, Expression } from '../../expressions/expression.js';
import { orderedColumnOf } from '../../expressions/key-bounds.js';

export type Comparison = Exclude<ComparisonOperator, '<>'>;

/**
 * What a scan knows about the keys it wants. It becomes key ranges only when the scan starts, because its
 * expressions may hold parameters. They use no columns, and `column` is a position in the table.
 */
export type KeyCondition = { readonly kind: 'and' | 'or'; readonly conditions: readonly KeyCondition[] } | KeyTest;

export type KeyTest =
  | ({ readonly kind: 'compare' } & BlockBound)
  | { readonly kind: 'null' | 'not null'; readonly column: number }
  | { readonly kind: 'in'; readonly column: number; readonly values: readonly Expression[] }
  /** `value` is the pattern of a LIKE, or the array of an `= ANY`. */
  | { readonly kind: 'like' | 'any'; readonly column: number; readonly value: Expression };

/** `column comparison value`. The value may be of another numeric type than the column. */
export interface BlockBound {
  readonly column: number;
  readonly comparison: Comparison;
  readonly value: Expression;
}

export const MIRRORED = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const NEGATED = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;

/** Maps an expression to the position of the table's column that it stands for, if any. */
type ColumnFinder = (expression: Expression) => number | undefined;

/**
 * A condition on the table's columns that holds wherever `expression` is true, or null if there is none to be had.
 * The table's columns are numbered from `firstColumn` in the expression.
 */
export function keyConditionOf(expression: Expression, table: Table, firstColumn: number): KeyCondition | null {
  const find: ColumnFinder = (operand) => {
    const position = (orderedColumnOf(operand)?.index ?? -1) - firstColumn;
    return position >= 0 && position < table.columns.length ? position : undefined;
  };
  return extract(expression, false, find);
}

function extract(expression: Expression, negated: boolean, find: ColumnFinder): KeyCondition | null {
  const { args } = expression;
  switch (expression.kind) {
    case 'not':
      return extract(args[0], !negated, find);
    case 'and':
    case 'or': {
      const parts = args.map((arg) => extract(arg, negated, find));
      return (expression.kind === 'and') === negated ? anyOf(parts) : allOf(parts);
    }
    case 'isNull': {
      const column = find(args[0]);
      return column === undefined ? null : { kind: negated ? 'not null' : 'null', column };
    }
    case 'compare': {
      const operator = negated ? NEGATED[expression.operator] : expression.operator;
      if (operator === '<>') return null;
      return comparison(find(args[0]), operator, args[1]) ?? comparison(find(args[1]), MIRRORED[operator], args[0]);
    }
    default:
      return negated ? null : membership(expression, find);
  }
}

function comparison(column: number | undefined, operator: Comparison, value: Expression): KeyCondition | null {
  if (column === undefined || !isRowIndependent(value)) return null;
  return { kind: 'compare', column, comparison: operator, value };
}

function membership(expression: Expression, find: ColumnFinder): KeyCondition | null {
  const isLike = expression.kind === 'call' && expression.name === '~~';
  const isAny = expression.kind === 'any' && expression.operator === '=';
  if (!isLike && !isAny && expression.kind !== 'in') return null;
  const column = find(expression.args[0]);
  const values = expression.args.slice(1);
  if (column === undefined || !values.every(isRowIndependent)) return null;
  if (expression.kind === 'in') return { kind: 'in', column, values };
  if (isLike && values[0].type.kind === 'bytea') return null;
  return { kind: isLike ? 'like' : 'any', column, value: values[0] };
}

/** Null stands for a condition that says nothing. */
export function allOf(parts: readonly (KeyCondition | null)[]): KeyCondition | null {
  const conditions: KeyCondition[] = [];
  for (const part of parts) for (const condition of conjunctsOf(part)) conditions.push(condition);
  return conditions.length > 1 ? { kind: 'and', conditions } : (conditions[0] ?? null);
}

function anyOf(parts: readonly (KeyCondition | null)[]): KeyCondition | null {
  const conditions = parts.filter((part) => part !== null);
  return conditions.length < parts.length ? null : { kind: 'or', conditions };
}

export function isKeyTest(condition: KeyCondition): condition is KeyTest {
  return condition.kind !== 'and' && condition.kind !== 'or';
}

/** The parts that must all hold. */
export function conjunctsOf(condition: KeyCondition | null): readonly KeyCondition[] {
  if (condition === null) return [];
  return condition.kind === 'and' ? condition.conditions : [condition];
}

/** What the condition says about a tree sorted by `keyColumns`, or null if it does not narrow the first of them. */
export function conditionOnKey(condition: KeyCondition | null, keyColumns: readonly number[]): KeyCondition | null {
  let usable = 0;
  while (usable < keyColumns.length && restrictedTo(condition, [keyColumns[usable]]) !== null) usable++;
  // One column further, since a branch of an OR may narrow a column that the whole does not.
  return usable === 0 ? null : restrictedTo(condition, keyColumns.slice(0, usable + 1));
}

function restrictedTo(condition: KeyCondition | null, columns: readonly number[]): KeyCondition | null {
  poll();
  if (condition === null) return null;
  if (isKeyTest(condition)) return columns.includes(condition.column) ? condition : null;
  const parts = condition.conditions.map((part) => restrictedTo(part, columns));
  return condition.kind === 'and' ? allOf(parts) : anyOf(parts);
}

/** Every expression in the condition. */
export function valuesOf(condition: KeyCondition): readonly Expression[] {
  poll();
  if (!isKeyTest(condition)) return condition.conditions.flatMap(valuesOf);
  if (condition.kind === 'in') return condition.values;
  return 'value' in condition ? [condition.value] : [];
}
