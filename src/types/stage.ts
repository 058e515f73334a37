// The WebAssembly kernels of scans and queries, and the arrays that they work on.
//
// A kernel cannot reach a vector where it lies, so the caller copies its operands to the stage and the result back.
// Native copies within the processor's cache cost a tenth of the JavaScript loop that a kernel replaces, and a kernel
// needs no warming up. Each thread has one stage, so nothing may be left on it across an `await` or another's call.

import { readFileSync } from 'node:fs';
import { isDense } from './take.js';
import type { BytesVector } from './vector.js';

/** An outer join's batches, which are the longest, fit. */
export const STAGED_ROWS = 8192;

/** WebAssembly gives a boolean as 0 or 1. */
type Flag = number;

/** The functions of assembly/vectors, where each is described. */
interface Kernels {
  unpackCodes(width: number, count: number, base: number): void;
  unpackNumbers(width: number, count: number, base: number, divisor: number): void;
  accumulateLengths(width: number, count: number, least: number, start: number): void;

  packSelected(numbersAddress: number, count: number): void;
  spreadSelected(count: number, extent: number): void;
  selectBetween(count: number, min: number, max: number, keepsNaN: Flag): number;
  selectFlaggedCodes(count: number): number;

  leastStart(extent: number): number;
  greatestEnd(extent: number): number;
  selectTextsBetween(
    count: number,
    origin: number,
    lowLength: number,
    lowOutcomes: number,
    highLength: number,
    highOutcomes: number,
  ): number;

  add(count: number): void;
  subtract(count: number): void;
  multiplyWhole(count: number): void;
  divideWhole(count: number): void;
  remainder(count: number): void;
  multiplyFloats(count: number): void;
  divideFloats(count: number): void;
  areWithin(count: number, limit: number): Flag;

  distancesFrom(count: number, min: number, span: number): Flag;
  firstNegative(count: number): number;
  combineCodes(count: number, stride: number): void;

  countByGroup(count: number): void;
  sumByGroup(count: number, scale: number): number;
  sumOf(count: number): number;
  extremeByGroup(count: number, direction: number): void;
  extremeOf(count: number, direction: number): number;
}

type Layout = Record<'NUMBERS' | 'OTHERS' | 'ROWS' | 'CODES' | 'TEXT', { readonly value: number }>;

/** The part of the WebAssembly API that is used here. Its types come only with those of the browser. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: Kernels & Layout & { memory: { buffer: ArrayBuffer } } };
};

const { exports: compiled } = new WebAssembly.Instance(
  new WebAssembly.Module(readFileSync(new URL('./stage.wasm', import.meta.url))),
);
const { buffer } = compiled.memory;

export const kernels: Kernels = compiled;

export const stage = {
  numbers: new Float64Array(buffer, compiled.NUMBERS.value, STAGED_ROWS),
  others: new Float64Array(buffer, compiled.OTHERS.value, STAGED_ROWS),
  /** The memory of `others`. */
  bytes: new Uint8Array(buffer, compiled.OTHERS.value, 8 * STAGED_ROWS),
  rows: new Int32Array(buffer, compiled.ROWS.value, STAGED_ROWS),
  codes: new Int32Array(buffer, compiled.CODES.value, STAGED_ROWS),
} as const;

const stagedEnds = new Int32Array(buffer, compiled.NUMBERS.value, STAGED_ROWS);
const stagedText = new Uint8Array(buffer, compiled.TEXT.value, 64 * STAGED_ROWS);
/** Copying more than this for each selected row would cost more than a kernel saves. */
const MAX_TEXT_BYTES_PER_ROW = 256;

export function copyFirst<A extends Int32Array | Float64Array>(count: number, source: A, target: A, at = 0): void {
  target.set(source.subarray(0, count), at);
}

/** Whether a selection has rows, and none too far on for the stage. */
export function fitsStage(rows: Int32Array, count: number): boolean {
  return count > 0 && rows[count - 1] < STAGED_ROWS;
}

/** Copies the values of a selection that fits to the first `count` places of `target`. It may use `stage.rows`. */
export function stageSelected(values: Float64Array, rows: Int32Array, count: number, target = stage.numbers): void {
  copyFirst(rows[count - 1] + 1, values, target);
  if (isDense(rows, count)) return;
  copyFirst(count, rows, stage.rows);
  kernels.packSelected(target.byteOffset, count);
}

/**
 * Copies the ranges of a selection that fits, and the stretch of memory in which they lie. Returns where that starts,
 * or undefined if it is too long.
 */
export function stageTexts({ bytes, starts, ends }: BytesVector, rows: Int32Array, count: number): number | undefined {
  const extent = rows[count - 1] + 1;
  copyFirst(extent, starts, stage.codes);
  copyFirst(extent, ends, stagedEnds);
  const start = kernels.leastStart(extent);
  const end = Math.min(kernels.greatestEnd(extent), bytes.length);
  if (end - start > Math.min(stagedText.length, MAX_TEXT_BYTES_PER_ROW * count)) return undefined;
  stagedText.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start));
  return start;
}

/** The position of the first negative integer, or `count`. */
export function firstNegative(integers: Int32Array, count: number): number {
  for (let from = 0; from < count; from += STAGED_ROWS) {
    const length = Math.min(count - from, STAGED_ROWS);
    stage.codes.set(integers.subarray(from, from + length));
    const position = kernels.firstNegative(length);
    if (position < length) return from + position;
  }
  return count;
}

/** Writes the selected rows whose value is from `min` to `max` to `out`, and returns their number. They must fit. */
export function selectBetween(
  values: Float64Array,
  { min, max, keepsNaN }: NumberRange,
  rows: Int32Array,
  count: number,
  out: Int32Array,
): number {
  stageSelected(values, rows, count);
  if (isDense(rows, count)) copyFirst(count, rows, stage.rows);
  const kept = kernels.selectBetween(count, min, max, +keepsNaN);
  copyFirst(kept, stage.rows, out);
  return kept;
}

export interface NumberRange {
  readonly min: number;
  readonly max: number;
  readonly keepsNaN: boolean;
}
