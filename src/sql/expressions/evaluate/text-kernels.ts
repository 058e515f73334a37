// Kernels for the common functions of text, which work on its bytes.

import type { ByteWriter } from '../../../types/byte-writer.js';
import { isTextType } from '../../../types/data-type.js';
import { countValidCharacters, sequenceLength } from '../../../types/utf8.js';
import { type BytesVector, bytesVector } from '../../../types/vector.js';
import type { EvaluationContext } from '../context.js';
import type { Call, Expression } from '../expression.js';
import { sliceBounds } from '../functions/strings.js';
import { NumberOperation } from './arithmetic-kernels.js';
import { ResultVector } from './result-vector.js';
import type { Kernel } from './row-wise.js';
import { atLeast, extentOf, NO_ROWS } from './selection.js';
import { compileVector } from './vector.js';

type TextEvaluator = (...args: Parameters<Kernel>) => BytesVector;

/** Joining short texts cannot pass the limit on a value's size, which only the scalar function checks. */
const MAX_JOINED_BYTES = 2 ** 20;

/** For a call whose first argument is text. */
export function textKernel({ name, args }: Call, context: EvaluationContext): Kernel | undefined {
  const [text, ...rest] = args;
  const compile = (arg: Expression): TextEvaluator => compileVector(arg, context) as TextEvaluator;
  if (name === 'length' || name === 'char_length') return characterCounts(compile(text));
  if (name === 'upper' || name === 'lower') return recased(compile(text), name === 'upper' ? 0x61 : 0x41);
  if (name === '||') return isTextType(rest[0].type) ? joined(compile(text), compile(rest[0])) : undefined;
  const numbers = rest.map((arg) => (arg.kind === 'constant' && typeof arg.stored === 'number' ? arg.stored : -1));
  if (numbers.some((number) => number < 0)) return undefined;
  if (name === 'left') return slices(compile(text), 0, numbers[0]);
  if (name !== 'substring' && name !== 'substr') return undefined;
  return slices(compile(text), ...sliceBounds(numbers[0], numbers[1] ?? Infinity));
}

function characterCounts(evaluate: TextEvaluator): Kernel {
  const operation = new NumberOperation(Number.MAX_SAFE_INTEGER);
  return (columns, rows, count) => {
    const texts = evaluate(columns, rows, count);
    return operation.map((row) => characterCount(texts, texts.starts[row], texts.ends[row]), texts, rows, count);
  };
}

/** Passes over ASCII a word at a time. */
function characterCount({ view, bytes }: BytesVector, start: number, end: number): number {
  let at = start;
  while (at + 4 <= end && (view.getInt32(at, true) & 0x80808080) === 0) at += 4;
  return at - start + countValidCharacters(bytes, at, end);
}

/** Flips the case of the 26 letters from `firstLetter` on. */
function recased(evaluate: TextEvaluator, firstLetter: number): Kernel {
  const table = Uint8Array.from({ length: 256 }, (_, byte) =>
    byte >= firstLetter && byte < firstLetter + 26 ? byte ^ 0x20 : byte,
  );
  const result = new ResultVector('bytes');
  return (columns, rows, count) => {
    const texts = evaluate(columns, rows, count);
    const { bytes, starts, ends } = texts;
    return result.written(texts, texts, rows, count, (out: ByteWriter, row: number) => {
      out.reserve(ends[row] - starts[row]);
      const target = out.bytes;
      let length = out.length;
      for (let at = starts[row]; at < ends[row]; at++) target[length++] = table[bytes[at]];
      out.length = length;
    });
  };
}

function joined(left: TextEvaluator, right: TextEvaluator): Kernel {
  const result = new ResultVector('bytes');
  return (columns, rows, count) => {
    const a = left(columns, rows, count);
    const b = right(columns, rows, count);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (a.ends[row] - a.starts[row] + b.ends[row] - b.starts[row] > MAX_JOINED_BYTES) return undefined;
    }
    return result.written(a, b, rows, count, (out, row) => {
      out.copy(a.view, a.starts[row], a.ends[row]);
      out.copy(b.view, b.starts[row], b.ends[row]);
    });
  };
}

function skipCharacterBytes(bytes: Uint8Array, start: number, end: number, count: number): number {
  if (count >= end - start) return end;
  let at = start;
  for (let left = count; left > 0 && at < end; left--) at += sequenceLength(bytes[at]);
  return Math.min(at, end);
}

/** Parts of texts are new ranges over the same bytes. */
function slices(evaluate: TextEvaluator, skip: number, take: number): Kernel {
  let starts = NO_ROWS;
  let ends = NO_ROWS;
  return (columns, rows, count) => {
    const texts = evaluate(columns, rows, count);
    // Ranges left from the last batch might lie outside this one's bytes.
    starts = atLeast(starts, extentOf(rows, count)).fill(0);
    ends = atLeast(ends, extentOf(rows, count)).fill(0);
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      starts[row] = skipCharacterBytes(texts.bytes, texts.starts[row], texts.ends[row], skip);
      ends[row] = skipCharacterBytes(texts.bytes, starts[row], texts.ends[row], take);
    }
    return bytesVector(texts, starts, ends, texts.nulls);
  };
}
