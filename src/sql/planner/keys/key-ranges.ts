// Turns what a plan says about keys into what the engine takes, once the parameters are known.

import type { Table } from '../../../engine/catalog/schema.js';
import type { TreeLayout } from '../../../engine/catalog/tree-layout.js';
import type { ColumnBounds } from '../../../engine/read/read-view.js';
import type { ByteWriter } from '../../../types/byte-writer.js';
import { poll } from '../../../types/interrupts.js';
import { writeKeyPart } from '../../../types/key-encoding.js';
import { ALL_KEYS, type KeyRange, normalizeRanges, prefixRange, prefixSuccessor } from '../../../types/key-range.js';
import type { Value } from '../../../types/value.js';
import type { Expression } from '../../expressions/expression.js';
import { hasOutcome, isDataError } from '../../expressions/functions/outcome.js';
import { keyLocator } from '../../expressions/key-bounds.js';
import { type BlockBound, isKeyTest, type KeyCondition, type KeyTest, valuesOf } from './key-condition.js';
import { type Evaluate, intersect, type PartSet, partSetOf, unite } from './part-intervals.js';

/** A set of values for each key column, or undefined for any. A condition is a union of boxes. */
type Box = readonly (PartSet | undefined)[];

// Past these limits the ranges are made wider, and the scan's filter does the rest. They never admit a row that
// fails a test of the first column which must hold for all rows, so the filter can leave those out, unless the
// test is of a list that may have more than MAX_EXACT_VALUES, or of a subquery's value.
const MAX_MULTIPLIED_BOXES = 256;
const MAX_MULTIPLIED_PREFIXES = 4096;

/** Sorted and disjoint ranges that hold every key the condition wants. There are none if no row can match. */
export function keyRangesOf(layout: TreeLayout, condition: KeyCondition | null, evaluate: Evaluate): KeyRange[] {
  if (condition === null) return [ALL_KEYS];
  return normalizeRanges(boxesOf(layout, condition, evaluate).flatMap(rangesOf));
}

function boxesOf(layout: TreeLayout, condition: KeyCondition, evaluate: Evaluate): Box[] {
  if (isKeyTest(condition)) {
    const at = layout.keyColumns.indexOf(condition.column);
    const set = setOf(condition, layout, evaluate);
    return set?.length === 0 ? [] : [layout.keyParts.map((_, part) => (part === at ? set : undefined))];
  }
  const operands = condition.conditions.map((operand) => boxesOf(layout, operand, evaluate));
  if (condition.kind === 'and') return operands.reduce(intersectUnions);
  const boxes = operands.flat();
  const narrowed = layout.keyParts.filter((_, part) => boxes.some((box) => box[part] !== undefined));
  return narrowed.length === 1 ? [hullOf(boxes)] : boxes;
}

/** A test whose subquery has failed allows any value. The scan's filter raises the error, if a row gets that far. */
function setOf(test: KeyTest, layout: TreeLayout, evaluate: Evaluate): PartSet | undefined {
  const part = layout.keyParts[layout.keyColumns.indexOf(test.column)];
  try {
    return partSetOf(test, part, layout.table.columns[test.column].type, evaluate);
  } catch (error) {
    if (isDataError(error) && valuesOf(test).some(hasOutcome)) return undefined;
    throw error;
  }
}

function intersectUnions(a: Box[], b: Box[]): Box[] {
  if (Math.min(a.length, b.length) > 1 && a.length * b.length > MAX_MULTIPLIED_BOXES) {
    return a.length < b.length ? intersectUnions([hullOf(a)], b) : intersectUnions(a, [hullOf(b)]);
  }
  return a.flatMap((x) => b.map((y) => intersectBoxes(x, y))).filter((box) => box.every((set) => set?.length !== 0));
}

function intersectBoxes(a: Box, b: Box): Box {
  return a.map((set, part) => {
    const other = b[part];
    return set === undefined || other === undefined ? (set ?? other) : intersect(set, other);
  });
}

/** The least box that holds them all. */
function hullOf(boxes: readonly Box[]): Box {
  return boxes[0].map((_, part) => {
    const sets = boxes.map((box) => box[part]);
    return sets.every((set) => set !== undefined) ? unite(sets.flat()) : undefined;
  });
}

function rangesOf(box: Box): KeyRange[] {
  const ranges: KeyRange[] = [];
  let prefixes: Uint8Array[] = [ALL_KEYS.start];
  for (const set of box) {
    if (set === undefined) break;
    if (Math.min(prefixes.length, set.length) > 1 && prefixes.length * set.length > MAX_MULTIPLIED_PREFIXES) break;
    const longer: Uint8Array[] = [];
    for (const prefix of prefixes) {
      for (const { start, end, isPoint } of set) {
        poll();
        const from = joined(prefix, start);
        if (isPoint) longer.push(from);
        else ranges.push({ start: from, end: end === null ? prefixSuccessor(prefix) : joined(prefix, end) });
      }
    }
    prefixes = longer;
  }
  for (const prefix of prefixes) {
    poll();
    ranges.push(prefixRange(prefix));
  }
  return ranges;
}

function joined(prefix: Uint8Array, rest: Uint8Array): Uint8Array {
  if (prefix.length === 0) return rest;
  const bytes = new Uint8Array(prefix.length + rest.length);
  bytes.set(prefix);
  bytes.set(rest, prefix.length);
  return bytes;
}

/** The limits by which a scan may skip blocks. */
export function columnBoundsOf(table: Table, bounds: readonly BlockBound[], evaluate: Evaluate): ColumnBounds[] {
  return bounds.flatMap(({ column, comparison, value }) => {
    const limit = limitOf(value, evaluate);
    if (limit === null) return [];
    const position = keyLocator(table.columns[column].type, value.type)(limit);
    if (!('stored' in position) || Number.isNaN(position.stored)) return [];
    const min = comparison === '<' || comparison === '<=' ? null : position.stored;
    const max = comparison === '>' || comparison === '>=' ? null : position.stored;
    return [{ column, min, max }];
  });
}

/** A limit that fails skips nothing. The scan's filter raises its error, if a row gets that far. */
function limitOf(value: Expression, evaluate: Evaluate): Value {
  try {
    return evaluate(value);
  } catch (error) {
    if (isDataError(error)) return null;
    throw error;
  }
}

/** Appends the key of a `lookup` node, given the values of its `key`. Returns false if no row can have it. */
export function writeLookupKey(
  out: ByteWriter,
  layout: TreeLayout,
  key: readonly Expression[],
  values: readonly Value[],
): boolean {
  for (let part = 0; part < key.length; part++) {
    const value = values[part];
    if (value === null) return false;
    const position = keyLocator(layout.table.columns[layout.keyColumns[part]].type, key[part].type)(value);
    if (position.kind !== 'at') return false;
    writeKeyPart(out, layout.keyParts[part], position.stored);
  }
  return true;
}
