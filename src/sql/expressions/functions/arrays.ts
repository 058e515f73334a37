import { comparatorOf } from '../../../types/compare.js';
import { type DataType, INTEGER } from '../../../types/data-type.js';
import { checkArrayLength } from '../../../types/list-text.js';
import { formatText } from '../../../types/text-output.js';
import { itemTypeOf, type Value } from '../../../types/value.js';
import type { EvaluationContext } from '../context.js';
import { ValueSet } from '../evaluate/value-set.js';
import type { Call } from '../expression.js';
import { define, defineSet, defineVariadic, type FunctionDefinition, READS_CONTEXT } from './definition.js';
import { joinTexts } from './size-limits.js';

type Items = readonly Value[];

function lowerBoundOf({ args: [{ type }] }: Call): number {
  return type.kind === 'array' && type.zeroBased ? 0 : 1;
}

function itemTypeOfFirst({ args }: Call): DataType {
  return itemTypeOf(args[0].type, 0);
}

/** A function of the bounds, which an empty array lacks. */
function ofBounds(name: string, apply: (lowerBound: number, length: number) => number): FunctionDefinition {
  return define(name, ['array', 'integer'], 'integer', (items, dimension, _, call) =>
    dimension === 1 && items.length > 0 ? apply(lowerBoundOf(call), items.length) : null,
  );
}

function concatenate(a: Items | null, b: Items | null): Items | null {
  if (a === null || b === null) return a ?? b;
  checkArrayLength(a.length + b.length);
  return [...a, ...b];
}

/** Here null equals null. */
function isItem(item: Value, value: Value, call: Call): boolean {
  return item === null || value === null ? item === value : comparatorOf(itemTypeOfFirst(call))(item, value) === 0;
}

function isAmong(items: Items, call: Call): (value: Value) => boolean {
  const set = new ValueSet(itemTypeOfFirst(call), items);
  return (value) => set.test(value) === true;
}

function join(
  items: Items,
  separator: string,
  nullText: string | null,
  context: EvaluationContext,
  call: Call,
): string {
  const texts = items.map((item) => (item === null ? nullText : formatText(itemTypeOfFirst(call), item, context)));
  return joinTexts(
    texts.filter((text) => text !== null),
    separator,
  );
}

const ACCEPTS_NULLS = { acceptsNulls: true } as const;

export const ARRAY_FUNCTIONS: readonly FunctionDefinition[] = [
  // These three stand for syntax, and have names that no call can spell by accident.
  defineVariadic('ARRAY[]', ['element'], 'array', (items) => items),
  define('[]', ['array', 'integer'], 'element', (items, index, _, call) => items[index - lowerBoundOf(call)] ?? null),
  define('.', ['any', 'integer'], 'element', (record, position) => (record as Items)[position]),

  define('cardinality', ['array'], 'integer', (items) => items.length),
  ofBounds('array_length', (_, length) => length),
  ofBounds('array_lower', (lowerBound) => lowerBound),
  ofBounds('array_upper', (lowerBound, length) => lowerBound + length - 1),
  define('|| array_cat', ['array', 'array'], 'array', concatenate, ACCEPTS_NULLS),
  define('|| array_append', ['array', 'element'], 'array', (items, item) => concatenate(items, [item]), ACCEPTS_NULLS),
  define('|| array_prepend', ['element', 'array'], 'array', (item, items) => concatenate([item], items), ACCEPTS_NULLS),
  define(
    'array_position',
    ['array', 'element'],
    'integer',
    (items: Items | null, value, _, call) => {
      const index = items?.findIndex((item) => isItem(item, value, call)) ?? -1;
      return index < 0 ? null : index + lowerBoundOf(call);
    },
    ACCEPTS_NULLS,
  ),
  define(
    'array_remove',
    ['array', 'element'],
    'array',
    (items: Items | null, value, _, call) => items?.filter((item) => !isItem(item, value, call)) ?? null,
    ACCEPTS_NULLS,
  ),
  define('@>', ['array', 'array'], 'boolean', (a, b, _, call) => b.every(isAmong(a, call))),
  define('<@', ['array', 'array'], 'boolean', (a, b, _, call) => a.every(isAmong(b, call))),
  define('&&', ['array', 'array'], 'boolean', (a, b, _, call) => a.some(isAmong(b, call))),
  define(
    'array_to_string',
    ['array', 'text'],
    'text',
    (items, separator, context, call) => join(items, separator, null, context, call),
    READS_CONTEXT,
  ),
  define(
    'array_to_string',
    ['array', 'text', 'text'],
    'text',
    (items, separator, nullText, context, call) =>
      items === null || separator === null ? null : join(items, separator, nullText, context, call),
    { ...READS_CONTEXT, ...ACCEPTS_NULLS },
  ),

  defineSet('unnest', ['array'], 'element', (items) => items),
  defineSet('generate_subscripts', ['array', 'integer'], 'integer', (items, dimension, _, call) =>
    dimension === 1 ? items.map((_item, i) => i + lowerBoundOf(call)) : [],
  ),
  defineSet(
    '_pg_expandarray',
    ['array'],
    ([array]) => ({
      kind: 'record',
      fields: [
        { name: 'x', type: itemTypeOf(array, 0) },
        { name: 'n', type: INTEGER },
      ],
    }),
    (items) => items.map((item, i) => [item, i + 1]),
  ),
];
