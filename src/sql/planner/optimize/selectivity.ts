// Guesses at the share of rows that pass a condition. There are no statistics on values, so they go by its form.

import type { Expression } from '../../expressions/expression.js';
import { conjunctsOf, isKeyTest, type KeyCondition, type KeyTest } from '../keys/key-condition.js';

const EQUALITY = 0.02;
const CLOSED_RANGE = 0.05;
const OPEN_RANGE = 1 / 3;
const UNKNOWN = 0.5;
/** People index the columns that tell rows apart, so a test on one passes fewer. */
const INDEXED = 0.005;
const TYPICAL_ARRAY_LENGTH = 4;

export function selectivityOfAll(conditions: readonly Expression[]): number {
  return conditions.reduce((share, condition) => share * selectivityOf(condition), 1);
}

function selectivityOf(condition: Expression): number {
  const { args } = condition;
  switch (condition.kind) {
    case 'and':
      return selectivityOfAll(args);
    case 'or':
      return 1 - args.reduce((share, arg) => share * (1 - selectivityOf(arg)), 1);
    case 'not':
      return 1 - selectivityOf(args[0]);
    case 'isNull':
      return EQUALITY;
    case 'in':
      return 1 - (1 - EQUALITY) ** (args.length - 1);
    case 'compare':
      return condition.operator === '=' ? EQUALITY : condition.operator === '<>' ? 1 - EQUALITY : OPEN_RANGE;
    case 'call':
      return condition.name === '~~' ? CLOSED_RANGE : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

/** The share of a tree within the ranges of a condition. `least` is that of one whole key, if keys are unique. */
export function shareOfTree(condition: KeyCondition, keyColumns: readonly number[], least: number | undefined): number {
  if (condition.kind === 'or') {
    const sum = condition.conditions.reduce((share, branch) => share + shareOfTree(branch, keyColumns, least), 0);
    return Math.min(1, sum);
  }
  const parts = conjunctsOf(condition);
  const alternatives = parts.filter((part) => part.kind === 'or').map((part) => shareOfTree(part, keyColumns, least));
  return alternatives.reduce((a, b) => Math.min(a, b), shareOfTests(parts.filter(isKeyTest), keyColumns, least));
}

function shareOfTests(tests: readonly KeyTest[], keyColumns: readonly number[], least: number | undefined): number {
  let share = 1;
  let points = 1;
  for (const column of keyColumns) {
    const own = tests.filter((test) => test.column === column);
    const count = own.reduce((fewest, test) => Math.min(fewest, pointCount(test)), Number.POSITIVE_INFINITY);
    if (count === Number.POSITIVE_INFINITY) return share * shareOfRange(own);
    share *= Math.min(UNKNOWN, count * INDEXED);
    points *= count;
  }
  return least === undefined ? share : Math.min(1, points * least);
}

function pointCount(test: KeyTest): number {
  if (test.kind === 'in') return test.values.length;
  if (test.kind === 'any') return TYPICAL_ARRAY_LENGTH;
  const isPoint = test.kind === 'null' || (test.kind === 'compare' && test.comparison === '=');
  return isPoint ? 1 : Number.POSITIVE_INFINITY;
}

function shareOfRange(tests: readonly KeyTest[]): number {
  const sides = new Set(tests.flatMap((test) => (test.kind === 'compare' ? [test.comparison[0]] : [])));
  if (sides.size === 2 || tests.some(({ kind }) => kind === 'like')) return INDEXED;
  return sides.size === 1 ? OPEN_RANGE : 1;
}

/** How many different values a column that is not a key may have among so many rows. */
export function distinctValuesAmong(rows: number): number {
  return Math.min(rows, 10 * Math.sqrt(rows));
}
