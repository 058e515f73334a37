// Kernels for the conditions that are null exactly when an operand is: comparisons, IN and LIKE.

import { type DataType, isTextType, storageClassOf } from '../../../types/data-type.js';
import type { Decimal } from '../../../types/decimal.js';
import { compareDecimals, roundDecimal } from '../../../types/numbers/decimal-math.js';
import type { Value } from '../../../types/value.js';
import type { BytesVector, Vector } from '../../../types/vector.js';
import { isRowIndependent } from '../analysis.js';
import type { EvaluationContext } from '../context.js';
import type { Comparison, Expression } from '../expression.js';
import { LIKE_PATTERNS } from '../functions/patterns.js';
import { onCodes } from './coded-predicate.js';
import { selectCompared } from './compare-kernels.js';
import { compileInterval, isInterval } from './intervals.js';
import { BytesMembers, NumberMembers } from './membership.js';
import { outcomesOf } from './outcomes.js';
import { invariant } from './row-wise.js';
import { alignedPair, compileScaled } from './scaled.js';
import { atLeast, NO_ROWS, type PresentRows, subtractRows } from './selection.js';
import { TextSearch, type TextSelector } from './text-search.js';
import { compileVector } from './vector.js';

/**
 * As a `VectorFilter`, for the rows where the condition is `wanted`. It may decline a batch, with `out` untouched.
 * Otherwise the `PresentRows` that it was compiled with tells where the condition was null.
 */
export type Predicate = (
  columns: readonly Vector[],
  rows: Int32Array,
  count: number,
  out: Int32Array,
) => number | undefined;

export interface Request {
  readonly wanted: boolean;
  readonly present: PresentRows;
  readonly context: EvaluationContext;
}

export function compilePredicate(condition: Expression, request: Request): Predicate | undefined {
  const [operand, ...rest] = condition.args;
  if (operand === undefined || !isOrderedAsStored(operand.type)) return undefined;
  if (condition.kind === 'compare') return textEquality(condition, request) ?? comparison(condition, request);
  if (!rest.every(isRowIndependent)) return undefined;
  if (condition.kind === 'in') return membership(operand, rest, (items) => items, request);
  const onlyArray = ([array]: readonly Value[]): readonly Value[] => (array as readonly Value[] | null) ?? [null];
  if (condition.kind === 'any' && condition.operator === '=') return membership(operand, rest, onlyArray, request);
  if (condition.kind === 'all' && condition.operator === '<>') {
    return membership(operand, rest, onlyArray, { ...request, wanted: !request.wanted });
  }
  const operator = condition.kind === 'call' ? condition.name : undefined;
  if (operator !== '~~' && operator !== '~~*') return undefined;
  return textTest(operand, rest[0], (pattern) => likeSelector(operator, pattern as string), request);
}

/** Numerics count, because they are compared in their scaled form. */
function isOrderedAsStored(type: DataType): boolean {
  return storageClassOf(type) !== 'bytes' || isTextType(type) || type.kind === 'bytea' || type.kind === 'numeric';
}

function comparison(condition: Comparison, request: Request): Predicate {
  const general = pairwise(condition, request);
  if (!isInterval(condition, request.wanted)) return general;
  const interval = compileInterval([condition], request);
  return (columns, rows, count, out) => interval(columns, rows, count, out) ?? general(columns, rows, count, out);
}

function pairwise({ operator, args }: Comparison, { wanted, present, context }: Request): Predicate {
  const outcomes = outcomesOf(operator, wanted);
  const select = (a: Vector, b: Vector, rows: Int32Array, count: number, out: Int32Array): number => {
    present.find(a, b, rows, count);
    return selectCompared(a, b, outcomes, present.rows, present.count, out);
  };
  if (args[0].type.kind === 'numeric') {
    const operands = alignedPair(compileScaled(args[0], context), compileScaled(args[1], context));
    return (columns, rows, count, out) => {
      const pair = operands(columns, rows, count);
      return pair && select(pair.a, pair.b, rows, count, out);
    };
  }
  const [left, right] = args.map((arg) => compileVector(arg, context));
  return (columns, rows, count, out) =>
    select(left(columns, rows, count), right(columns, rows, count), rows, count, out);
}

function membership(
  operand: Expression,
  list: readonly Expression[],
  itemsOf: (values: readonly Value[]) => readonly Value[],
  request: Request,
): Predicate {
  const { wanted, present, context } = request;
  // With a null among the items, or none at all, the result is not null exactly when the operand is.
  const members = <T>(build: (items: readonly Value[]) => T): (() => T | undefined) =>
    invariant(list, context, (values) => {
      const items = itemsOf(values);
      return items.length === 0 || items.includes(null) ? undefined : build(items);
    });

  if (operand.type.kind === 'numeric') {
    const kernel = compileScaled(operand, context);
    const current = members((items) => decimalsByScale(items as readonly Decimal[]));
    return (columns, rows, count, out) => {
      const scaled = kernel(columns, rows, count);
      if (scaled === undefined) return undefined;
      present.find(scaled.vector, scaled.vector, rows, count);
      return current()?.(scaled.scale).select(scaled.vector.values, wanted, present.rows, present.count, out);
    };
  }
  const evaluate = compileVector(operand, context);
  const numbers = members((items) => new NumberMembers(items.filter((item) => typeof item !== 'bigint').map(Number)));
  const texts = members((items) => new BytesMembers(items as readonly (string | Uint8Array)[]));
  return onCodes(operand, request, (columns, rows, count, out) => {
    const vector = evaluate(columns, rows, count);
    present.find(vector, vector, rows, count);
    if (vector.kind === 'bytes') return texts()?.select(vector, wanted, present.rows, present.count, out);
    return vector.kind === 'wide'
      ? undefined
      : numbers()?.select(vector.values, wanted, present.rows, present.count, out);
  });
}

/** The items that a safe integer at some scale can equal. Batches seldom differ in scale, so the last is kept. */
function decimalsByScale(items: readonly Decimal[]): (scale: number) => NumberMembers {
  let last: { scale: number; members: NumberMembers } | undefined;
  return (scale) => {
    if (last?.scale !== scale) {
      const exact = items.filter((item) => compareDecimals(roundDecimal(item, scale), item) === 0);
      const unscaled = exact.map((item) => Number(roundDecimal(item, scale).unscaled));
      last = { scale, members: new NumberMembers(unscaled.filter(Number.isSafeInteger)) };
    }
    return last.members;
  };
}

/** A test of text against a row-independent value, of which `selectorOf` makes a search for the rows that pass. */
function textTest(
  text: Expression,
  value: Expression,
  selectorOf: (value: string | Uint8Array) => TextSelector,
  request: Request,
): Predicate {
  const { wanted, present, context } = request;
  const evaluate = compileVector(text, context);
  const current = invariant([value], context, ([given]) => given as string | Uint8Array | null);
  const currentSelector = invariant([value], context, ([given]) => selectorOf(given as string | Uint8Array));
  let passed = NO_ROWS;
  return onCodes(text, request, (columns, rows, count, out) => {
    if (current() === null) return undefined;
    const texts = evaluate(columns, rows, count) as BytesVector;
    present.find(texts, texts, rows, count);
    // A bad pattern is an error only once there is a text to match.
    if (present.count === 0) return 0;
    if (wanted) return currentSelector().select(texts, present.rows, present.count, out);
    passed = atLeast(passed, count);
    const passedCount = currentSelector().select(texts, present.rows, present.count, passed);
    return subtractRows(present.rows, present.count, passed, passedCount, out);
  });
}

function textEquality({ operator, args: [text, value] }: Comparison, request: Request): Predicate | undefined {
  const isBytes = isTextType(text.type) || text.type.kind === 'bytea';
  if (!isBytes || !isRowIndependent(value) || (operator !== '=' && operator !== '<>')) return undefined;
  const wanted = request.wanted === (operator === '=');
  return textTest(text, value, (sought) => new TextSearch(sought, 'whole'), { ...request, wanted });
}

function likeSelector(operator: '~~' | '~~*', pattern: string): TextSelector {
  const search = operator === '~~' ? TextSearch.ofPattern(pattern) : undefined;
  if (search !== undefined) return search;
  const matcher = LIKE_PATTERNS[operator](pattern);
  return {
    select({ bytes, starts, ends }, rows, count, out) {
      let kept = 0;
      for (let i = 0; i < count; i++) {
        const row = rows[i];
        out[kept] = row;
        kept += +matcher.matches(bytes, starts[row], ends[row]);
      }
      return kept;
    },
  };
}
