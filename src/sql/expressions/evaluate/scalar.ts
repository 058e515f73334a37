// Evaluation of one row, as a tree of closures. This is what expressions mean: the vector kernels must agree with it.

import { comparatorOf } from '../../../types/compare.js';
import type { DataType } from '../../../types/data-type.js';
import { poll, pollValue } from '../../../types/interrupts.js';
import type { Value } from '../../../types/value.js';
import { compileCast } from '../casts.js';
import type { EvaluationContext } from '../context.js';
import { type Call, type Comparison, constantValue, type Expression, type Quantified } from '../expression.js';
import { definitionOf } from '../functions/registry.js';
import { OUTCOMES, satisfies } from './outcomes.js';
import { ValueSet } from './value-set.js';

/** It belongs to no execution, so a cached plan can keep it. */
export type ScalarEvaluator = (row: readonly Value[], context: EvaluationContext) => Value;

export function compileScalar(expression: Expression): ScalarEvaluator {
  poll();
  const args = expression.args.map(compileScalar);
  const [first] = args;
  switch (expression.kind) {
    case 'constant': {
      const value = constantValue(expression);
      return () => value;
    }
    case 'column': {
      const { index } = expression;
      return (row) => row[index];
    }
    case 'parameter': {
      const { index } = expression;
      return (_, context) => context.parameters[index];
    }
    case 'call':
      return call(expression, args);
    case 'cast': {
      const convert = compileCast(expression);
      return (row, context) => {
        const value = first(row, context);
        pollValue(value);
        return value === null ? null : convert(value, context);
      };
    }
    case 'compare':
      return comparison(expression, args);
    case 'any':
    case 'all':
      return quantified(expression, args);
    case 'and':
    case 'or':
      return connective(expression.kind === 'or', args);
    case 'not':
      return (row, context) => {
        const value = first(row, context);
        return value === null ? null : !value;
      };
    case 'isNull':
      return (row, context) => first(row, context) === null;
    case 'distinct':
      return distinct(expression, args);
    case 'in':
      return inList(expression, args);
    case 'case':
      return searchedCase(args);
    case 'switch':
      return simpleCase(expression, args);
    case 'coalesce':
      return coalesce(args);
  }
}

/** The values come one at a time, so a long series takes no memory. A record is an array of its fields. */
export function compileSetFunction(
  expression: Expression,
): (row: readonly Value[], context: EvaluationContext) => Iterable<Value> {
  const evaluate = compileScalar(expression);
  const givesRows = expression.kind === 'call' && definitionOf(expression).kind === 'set';
  if (!givesRows) return (row, context) => [evaluate(row, context)];
  return (row, context) => (evaluate(row, context) as Iterable<Value> | null) ?? [];
}

function call(node: Call, args: readonly ScalarEvaluator[]): ScalarEvaluator {
  const definition = definitionOf(node);
  const body = definition.body as (...args: unknown[]) => Value;
  const { acceptsNulls, isVariadic } = definition;
  const [first, second] = args;
  if (acceptsNulls || args.length === 0 || args.length > 2) {
    return (row, context) => {
      const values = args.map((arg) => arg(row, context));
      values.forEach(pollValue);
      if (isVariadic) return body(values, context, node);
      return !acceptsNulls && values.includes(null) ? null : body(...values, context, node);
    };
  }
  if (args.length === 1) {
    return (row, context) => {
      const value = first(row, context);
      pollValue(value);
      return value === null ? null : body(value, context, node);
    };
  }
  return (row, context) => {
    const a = first(row, context);
    const b = second(row, context);
    pollValue(a);
    pollValue(b);
    return a === null || b === null ? null : body(a, b, context, node);
  };
}

function comparison({ operator, args }: Comparison, [left, right]: readonly ScalarEvaluator[]): ScalarEvaluator {
  const compare = comparatorOf(args[0].type);
  const outcomes = OUTCOMES[operator];
  return (row, context) => {
    const a = left(row, context);
    const b = right(row, context);
    pollValue(a);
    return a === null || b === null ? null : satisfies(outcomes, compare(a, b)) === 1;
  };
}

function distinct({ args }: Expression, [left, right]: readonly ScalarEvaluator[]): ScalarEvaluator {
  const compare = comparatorOf(args[0].type);
  return (row, context) => {
    const a = left(row, context);
    const b = right(row, context);
    return a === null || b === null ? a !== b : compare(a, b) !== 0;
  };
}

/** `deciding` is the value of one operand that settles the result: true for OR, and false for AND. */
function connective(deciding: boolean, operands: readonly ScalarEvaluator[]): ScalarEvaluator {
  return (row, context) => {
    let result: boolean | null = !deciding;
    for (const operand of operands) {
      const value = operand(row, context);
      if (value === deciding) return deciding;
      if (value === null) result = null;
    }
    return result;
  };
}

/** Compares a value with each item, as an OR of the comparisons or an AND of them. */
function compareWithEach(
  { args }: Expression,
  outcomes: number,
  deciding: boolean,
): (value: Value, items: readonly Value[]) => boolean | null {
  const compare = comparatorOf(args[0].type);
  return (value, items) => {
    poll(items.length);
    let result: boolean | null = !deciding;
    for (const item of items) {
      if (value === null || item === null) result = null;
      else if (satisfies(outcomes, compare(value, item)) === Number(deciding)) return deciding;
    }
    return result;
  };
}

function quantified(node: Quantified, [operand, array]: readonly ScalarEvaluator[]): ScalarEvaluator {
  const test = compareWithEach(node, OUTCOMES[node.operator], node.kind === 'any');
  return (row, context) => {
    const value = operand(row, context);
    const items = array(row, context) as readonly Value[] | null;
    if (items === null) return null;
    const set = node.kind === 'any' && node.operator === '=' ? setOfRepeated(node.args[0].type, items) : undefined;
    return set === undefined ? test(value, items) : set.test(value);
  };
}

const MIN_ITEMS_FOR_SET = 32;
/** Null for an array that has been seen once. */
const arraySets = new WeakMap<readonly Value[], ValueSet | null>();

/** A long array that comes again is a constant or a parameter, and worth sorting for the rows to come. */
function setOfRepeated(type: DataType, items: readonly Value[]): ValueSet | undefined {
  if (items.length < MIN_ITEMS_FOR_SET) return undefined;
  const known = arraySets.get(items);
  if (known) return known;
  const set = known === null ? new ValueSet(type, items) : null;
  arraySets.set(items, set);
  return set ?? undefined;
}

function inList(node: Expression, [operand, ...list]: readonly ScalarEvaluator[]): ScalarEvaluator {
  const items = node.args.slice(1);
  if (items.every((item) => item.kind === 'constant')) {
    const set = new ValueSet(node.args[0].type, items.map(constantValue));
    return (row, context) => set.test(operand(row, context));
  }
  const test = compareWithEach(node, OUTCOMES['='], true);
  return (row, context) =>
    test(
      operand(row, context),
      list.map((item) => item(row, context)),
    );
}

function searchedCase(args: readonly ScalarEvaluator[]): ScalarEvaluator {
  const last = args.length - 1;
  return (row, context) => {
    for (let i = 0; i < last; i += 2) if (args[i](row, context) === true) return args[i + 1](row, context);
    return args[last](row, context);
  };
}

function simpleCase(node: Expression, args: readonly ScalarEvaluator[]): ScalarEvaluator {
  const compare = comparatorOf(node.args[0].type);
  const last = args.length - 1;
  return (row, context) => {
    const subject = args[0](row, context);
    poll(last);
    for (let i = 1; i < last && subject !== null; i += 2) {
      const value = args[i](row, context);
      if (value !== null && compare(subject, value) === 0) return args[i + 1](row, context);
    }
    return args[last](row, context);
  };
}

function coalesce(args: readonly ScalarEvaluator[]): ScalarEvaluator {
  return (row, context) => {
    for (const arg of args) {
      const value = arg(row, context);
      if (value !== null) return value;
    }
    return null;
  };
}
