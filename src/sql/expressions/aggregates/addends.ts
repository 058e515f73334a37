// Brings the values of an exact sum's argument to its totals, as scaled integers wherever they can be had so.

import type { Decimal } from '../../../types/decimal.js';
import { decimalsIn, readScaled } from '../../../types/digits-input.js';
import { decimalOf } from '../../../types/numbers/decimal-math.js';
import type { Integer } from '../../../types/numbers/integer.js';
import { valueAt } from '../../../types/vector.js';
import type { EvaluationContext } from '../context.js';
import { compileScaled } from '../evaluate/scaled.js';
import { atLeast, NO_ROWS, subtractRows } from '../evaluate/selection.js';
import { compileFilter, compileVector, type VectorEvaluator } from '../evaluate/vector.js';
import { type Expression, isNull, not, TRUE } from '../expression.js';
import { orderedColumnOf } from '../key-bounds.js';
import type { GroupStates } from './group-states.js';
import { GroupedRows } from './grouped-rows.js';

/** `count` is the number of rows that a value stands for. */
export interface Totals {
  addAll(values: Float64Array, scale: number, input: GroupedRows): void;
  addScaled(group: number, unscaled: number, scale: number, count: number): void;
  addDecimal(group: number, value: Decimal, count: number): void;
}

type Adder = GroupStates['add'];

export function compileAddends(argument: Expression, context: EvaluationContext, totals: Totals): Adder {
  const branches = argument.type.kind === 'numeric' ? branchesOf(argument) : undefined;
  if (branches !== undefined) return byBranch(branches, context, totals);
  const kernel = compileScaled(argument, context);
  const oneByOne = rowByRow(argument, context, totals);
  return (columns, input) => {
    const scaled = kernel(columns, input.rows, input.count);
    if (scaled === undefined) {
      oneByOne(columns, input);
    } else {
      input.dropNulls(scaled.vector);
      totals.addAll(scaled.vector.values, scaled.scale, input);
    }
  };
}

/** Conditions and results in turn, as a CASE has them. */
function branchesOf({ kind, args }: Expression): readonly Expression[] | undefined {
  if (kind === 'case') return args.toSpliced(-1, 0, TRUE);
  const column = kind === 'coalesce' && args.length === 2 ? orderedColumnOf(args[0]) : undefined;
  return column && [not(isNull(column)), args[0], TRUE, args[1]];
}

/**
 * The branches of `case when ... then price else 0 end` differ in scale, so no one vector of integers holds them.
 * But the order of addition does not matter, so each branch can add its own rows.
 */
function byBranch(args: readonly Expression[], context: EvaluationContext, totals: Totals): Adder {
  const branches = Array.from({ length: args.length / 2 }, (_, i) => ({
    select: compileFilter(args[2 * i], context),
    add: compileAddends(args[2 * i + 1], context, totals),
  }));
  const part = new GroupedRows();
  let taken = NO_ROWS;
  let rest = NO_ROWS;
  return (columns, { rows, count, groups }) => {
    taken = atLeast(taken, count);
    rest = atLeast(rest, count);
    let from = rows;
    let left = count;
    for (const { select, add } of branches) {
      const takenCount = select(columns, from, left, taken);
      if (takenCount === 0) continue;
      left = subtractRows(from, left, taken, takenCount, rest);
      from = rest;
      part.reset(rows, count, groups);
      part.keep(taken, takenCount);
      add(columns, part);
    }
  };
}

/** For a batch whose values differ in scale, or are not all safe integers. */
function rowByRow(argument: Expression, context: EvaluationContext, totals: Totals): Adder {
  let evaluate: VectorEvaluator | undefined;
  return (columns, input) => {
    evaluate ??= compileVector(argument, context);
    const vector = evaluate(columns, input.rows, input.count);
    input.dropNulls(vector);
    for (let i = 0; i < input.count; i++) {
      const row = input.rows[i];
      if (vector.kind === 'bytes') {
        const scale = decimalsIn(vector.bytes, vector.starts[row], vector.ends[row]);
        const unscaled = readScaled(vector.bytes, vector.starts[row], vector.ends[row], scale);
        if (!Number.isNaN(unscaled)) {
          totals.addScaled(input.groupAt(i), unscaled, scale, 1);
          continue;
        }
      }
      const value = valueAt(argument.type, vector, row) as Decimal | Integer;
      totals.addDecimal(input.groupAt(i), typeof value === 'object' ? value : decimalOf(value), 1);
    }
  };
}
