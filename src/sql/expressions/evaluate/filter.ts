// Conditions as selections. Asking for the rows where a condition is false, as well as those where it is true,
// is what lets NOT pass through AND and OR under three-valued logic.

import { isNullAt, type Vector } from '../../../types/vector.js';
import { isRowIndependent } from '../analysis.js';
import type { EvaluationContext } from '../context.js';
import type { Expression } from '../expression.js';
import { compileInterval, oppositeBounds } from './intervals.js';
import { compilePredicate } from './predicates.js';
import { polled, rowWise } from './row-wise.js';
import { atLeast, NO_ROWS, PresentRows, selectByNull, subtractRows } from './selection.js';
import { compileVector, type VectorFilter } from './vector.js';

/** Selects the rows for which the condition is `wanted`, and so is not null. */
export function compileSelector(condition: Expression, wanted: boolean, context: EvaluationContext): VectorFilter {
  switch (condition.kind) {
    case 'not':
      return compileSelector(condition.args[0], !wanted, context);
    case 'and':
    case 'or': {
      if ((condition.kind === 'and') === wanted) return intersection(conjuncts(condition.args, wanted, context));
      return union(condition.args.map((arg) => compileSelector(arg, wanted, context)));
    }
    case 'isNull': {
      const evaluate = compileVector(condition.args[0], context);
      return (columns, rows, count, out) => selectByNull(evaluate(columns, rows, count), wanted, rows, count, out);
    }
    default: {
      const request = { wanted, present: new PresentRows(), context };
      const predicate = isRowIndependent(condition) ? undefined : compilePredicate(condition, request);
      const evaluate = (predicate === undefined ? compileVector : rowWise)(condition, context);
      return polled(context, (columns, rows, count, out: Int32Array) => {
        if (count === 0) return 0;
        return (
          predicate?.(columns, rows, count, out) ??
          selectEqual(evaluate(columns, rows, count), wanted, rows, count, out)
        );
      });
    }
  }
}

function selectEqual(booleans: Vector, wanted: boolean, rows: Int32Array, count: number, out: Int32Array): number {
  if (booleans.kind === 'bytes') throw new TypeError('a condition gave bytes');
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    out[kept] = row;
    kept += +(booleans.values[row] > 0 === wanted && !isNullAt(booleans, row));
  }
  return kept;
}

/** A selector for each condition, or for two neighbours that make an interval. */
function conjuncts(conditions: readonly Expression[], wanted: boolean, context: EvaluationContext): VectorFilter[] {
  const filters: VectorFilter[] = [];
  for (let i = 0; i < conditions.length; i++) {
    const bounds = oppositeBounds(conditions[i], conditions[i + 1]);
    if (bounds === undefined) {
      filters.push(compileSelector(conditions[i], wanted, context));
      continue;
    }
    const together = compileInterval(bounds, { wanted, present: new PresentRows(), context });
    const inTurn = intersection(bounds.map((bound) => compileSelector(bound, wanted, context)));
    filters.push((columns, rows, count, out) =>
      count === 0 ? 0 : (together(columns, rows, count, out) ?? inTurn(columns, rows, count, out)),
    );
    i++;
  }
  return filters;
}

function intersection(filters: readonly VectorFilter[]): VectorFilter {
  return (columns, rows, count, out) => {
    let kept = filters[0](columns, rows, count, out);
    for (let i = 1; i < filters.length && kept > 0; i++) kept = filters[i](columns, out, kept, out);
    return kept;
  };
}

/** Each filter sees only the rows that none before it has taken. */
function union(filters: readonly VectorFilter[]): VectorFilter {
  let taken = NO_ROWS;
  let rest = NO_ROWS;
  return (columns, rows, count, out) => {
    taken = atLeast(taken, count);
    rest = atLeast(rest, count);
    let left = count;
    for (let i = 0; i < filters.length && left > 0; i++) {
      const from = i === 0 ? rows : rest;
      left = subtractRows(from, left, taken, filters[i](columns, from, left, taken), rest);
    }
    return subtractRows(rows, count, rest, left, out);
  };
}
