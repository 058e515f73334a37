// Sets of values of one key column, as intervals of their encodings. Working on bytes makes every
// type, direction and place for nulls the same problem.

import { ByteWriter } from '../../../types/byte-writer.js';
import { comparatorOf } from '../../../types/compare.js';
import { type DataType, TEXT } from '../../../types/data-type.js';
import { poll, sortedWithPolls } from '../../../types/interrupts.js';
import { type KeyPart, NOT_NULL_MARK, writeKeyPart } from '../../../types/key-encoding.js';
import {
  ALL_KEYS,
  compareKeys,
  intersectRanges,
  isEmptyRange,
  type KeyRange,
  prefixSuccessor,
} from '../../../types/key-range.js';
import { itemTypeOf, type StoredValue, type Value } from '../../../types/value.js';
import type { Expression } from '../../expressions/expression.js';
import { keyLocator, likePrefix } from '../../expressions/key-bounds.js';
import { type Comparison, type KeyTest, MIRRORED } from './key-condition.js';

export type Evaluate = (expression: Expression) => Value;

interface PartInterval extends KeyRange {
  /** Whether it holds one value, whose encoding is `start`. Only then can the next key column narrow it. */
  readonly isPoint: boolean;
}

/** Sorted and disjoint. */
export type PartSet = readonly PartInterval[];

/** An interval takes most of a kilobyte, so in a longer list neighbours share one, with the keys between them. */
export const MAX_EXACT_VALUES = 2 ** 16;

const NOT_NULL: KeyRange = { start: Uint8Array.of(NOT_NULL_MARK), end: Uint8Array.of(NOT_NULL_MARK + 1) };
const scratch = new ByteWriter();

/** The values of a key column that may pass the test. */
export function partSetOf(test: KeyTest, part: KeyPart, type: DataType, evaluate: Evaluate): PartSet {
  switch (test.kind) {
    case 'null':
      return part.nulls === 'never' ? [] : [point(encode(part, null))];
    case 'not null':
      return span(valuesOf(part));
    case 'compare':
      return compared(part, type, test.comparison, test.value.type, evaluate(test.value));
    case 'in':
      return equalToAny(
        part,
        type,
        test.values.map((item) => ({ type: item.type, value: evaluate(item) })),
      );
    case 'any': {
      const items = (evaluate(test.value) ?? []) as readonly Value[];
      const itemType = itemTypeOf(test.value.type, 0);
      return equalToAny(
        part,
        type,
        items.map((value) => ({ type: itemType, value })),
      );
    }
    case 'like':
      return matching(part, type, evaluate(test.value) as string | null);
  }
}

/** Values sort several times faster than their keys, which then lie in memory in the order of every later pass. */
function equalToAny(part: KeyPart, type: DataType, items: readonly { type: DataType; value: Value }[]): PartSet {
  const present = items.filter(({ value }) => value !== null);
  if (present.length === 0) return [];
  const compare = comparatorOf(present[0].type);
  const sorted = sortedWithPolls(present, (a, b) => compare(a.value, b.value));
  const bound = (comparison: Comparison, at: number): PartSet =>
    compared(part, type, comparison, sorted[at].type, sorted[at].value);
  if (sorted.length <= MAX_EXACT_VALUES) return unite(sorted.flatMap((_, at) => bound('=', at)));
  const step = Math.ceil(sorted.length / MAX_EXACT_VALUES);
  const spans: PartInterval[] = [];
  for (let first = 0; first < sorted.length; first += step) {
    spans.push(...intersect(bound('>=', first), bound('<=', Math.min(first + step, sorted.length) - 1)));
  }
  return unite(spans);
}

function compared(part: KeyPart, type: DataType, comparison: Comparison, valueType: DataType, value: Value): PartSet {
  poll();
  if (value === null) return [];
  const position = keyLocator(type, valueType)(value);
  const wantsLower = comparison === '<' || comparison === '<=';
  if (position.kind === 'at') return around(part, comparison, position.stored);
  if (comparison === '=') return [];
  if (position.kind === 'after') return around(part, wantsLower ? '<=' : '>', position.stored);
  return wantsLower === (position.kind === 'aboveAll') ? span(valuesOf(part)) : [];
}

function around(part: KeyPart, comparison: Comparison, stored: StoredValue): PartSet {
  const key = encode(part, stored);
  const { start, end } = valuesOf(part);
  switch (part.descending ? MIRRORED[comparison] : comparison) {
    case '=':
      return [point(key)];
    case '<':
      return span({ start, end: key });
    case '<=':
      return span({ start, end: prefixSuccessor(key) });
    case '>=':
      return span({ start: key, end });
    case '>': {
      const next = prefixSuccessor(key);
      return next === null ? [] : span({ start: next, end });
    }
  }
}

function matching(part: KeyPart, type: DataType, pattern: string | null): PartSet {
  if (pattern === null) return [];
  const prefix = likePrefix(pattern);
  if (prefix === pattern) return compared(part, type, '=', TEXT, pattern);
  // Without its terminator, the key of a text is a prefix of the keys of all that start with it.
  const start = encode(part, prefix).subarray(0, -1);
  return span({ start, end: prefixSuccessor(start) });
}

function valuesOf(part: KeyPart): KeyRange {
  return part.nulls === 'never' ? ALL_KEYS : NOT_NULL;
}

function encode(part: KeyPart, stored: StoredValue): Uint8Array {
  scratch.length = 0;
  writeKeyPart(scratch, part, stored);
  return new Uint8Array(scratch.written());
}

function point(key: Uint8Array): PartInterval {
  return { start: key, end: prefixSuccessor(key), isPoint: true };
}

function span(range: KeyRange): PartSet {
  return isEmptyRange(range) ? [] : [{ start: range.start, end: range.end, isPoint: false }];
}

function endsBefore(a: KeyRange, b: KeyRange): boolean {
  return a.end !== null && (b.end === null || compareKeys(a.end, b.end) < 0);
}

/** Intervals that only touch stay apart, so that neighbouring points remain points. */
export function unite(intervals: readonly PartInterval[]): PartSet {
  const united: PartInterval[] = [];
  for (const next of sortedWithPolls(intervals, (a, b) => compareKeys(a.start, b.start))) {
    poll();
    const last = united.at(-1);
    if (last === undefined || (last.end !== null && compareKeys(last.end, next.start) <= 0)) united.push(next);
    else if (endsBefore(last, next)) united[united.length - 1] = { start: last.start, end: next.end, isPoint: false };
    else if (last.isPoint && !next.isPoint) united[united.length - 1] = { ...last, isPoint: false };
  }
  return united;
}

export function intersect(a: PartSet, b: PartSet): PartSet {
  const common: PartInterval[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    poll();
    const range = intersectRanges(a[i], b[j]);
    if (!isEmptyRange(range)) common.push(a[i].isPoint ? a[i] : b[j].isPoint ? b[j] : { ...range, isPoint: false });
    if (endsBefore(a[i], b[j])) i++;
    else j++;
  }
  return common;
}
