import { comparatorOf } from '../../../types/compare.js';
import type { Value } from '../../../types/value.js';
import { define, defineVariadic, type FunctionDefinition } from './definition.js';
import { OUTCOME_FUNCTION } from './outcome.js';

function extreme(name: string, direction: 1 | -1): FunctionDefinition {
  return defineVariadic(name, ['element'], 'element', (args, _, { type }) => {
    const compare = comparatorOf(type);
    return args.reduce<Value>(
      (best, value) => (value !== null && (best === null || compare(value, best) * direction > 0) ? value : best),
      null,
    );
  });
}

function countNulls(args: readonly Value[]): number {
  return args.filter((value) => value === null).length;
}

export const CONDITIONAL_FUNCTIONS: readonly FunctionDefinition[] = [
  extreme('greatest', 1),
  extreme('least', -1),
  // The resolver types its arguments as those of a comparison.
  define(
    'nullif',
    ['any', 'any'],
    ([first]) => first,
    (a, b, _, { type }) => (a !== null && b !== null && comparatorOf(type)(a, b) === 0 ? null : a),
    { acceptsNulls: true },
  ),
  defineVariadic('num_nulls', ['any'], 'integer', countNulls),
  defineVariadic('num_nonnulls', ['any'], 'integer', (args) => args.length - countNulls(args)),
  OUTCOME_FUNCTION,
];
