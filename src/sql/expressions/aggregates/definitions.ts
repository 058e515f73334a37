import { comparatorOf } from '../../../types/compare.js';
import { arrayOf, BIGINT, type DataType, INTERVAL, storageClassOf, TEXT } from '../../../types/data-type.js';
import { addIntervals, divideInterval } from '../../../types/datetime/arithmetic.js';
import type { Interval } from '../../../types/datetime/interval.js';
import type { Decimal } from '../../../types/decimal.js';
import { checkArrayLength } from '../../../types/list-text.js';
import { decimalOf, divideDecimals } from '../../../types/numbers/decimal-math.js';
import { checkInteger, type Integer } from '../../../types/numbers/integer.js';
import { narrowInteger, type Value } from '../../../types/value.js';
import type { EvaluationContext } from '../context.js';
import { compileVector } from '../evaluate/vector.js';
import { INTEGER_KINDS } from '../functions/arithmetic.js';
import { byName, type ParameterKind, type ResultType, type Signature } from '../functions/definition.js';
import { checkLength } from '../functions/size-limits.js';
import type { AggregateCall } from './aggregate-call.js';
import { Counts } from './counts.js';
import { ExactSums } from './exact-sums.js';
import { NumberExtremes, TextExtremes } from './extremes.js';
import { FloatSums } from './float-sums.js';
import { type Fold, Folds } from './folds.js';
import type { GroupStates } from './group-states.js';
import { exactVariance, floatVariance } from './variances.js';

type Create = (call: AggregateCall, context: EvaluationContext) => GroupStates;

export interface AggregateDefinition extends Signature {
  readonly create: Create;
}

function aggregate(
  names: string,
  parameters: readonly ParameterKind[],
  result: ResultType,
  create: Create,
): AggregateDefinition {
  return { names: names.split(' '), parameters, result, create };
}

function folding<State extends Value[]>(fold: (type: DataType) => Fold<State>): Create {
  return ({ args }, context) => new Folds(fold(args[0].type), args, context);
}

/** An aggregate whose state is one value of its argument's type. */
function reducing<T extends Value>(reducer: (type: DataType) => (a: T, b: T) => T): Create {
  return folding<[T]>((type) => {
    const reduce = reducer(type);
    return {
      stateTypes: [type],
      ofRow: ([value]) => [value as T],
      combine: ([a], [b]) => [reduce(a, b)],
      finish: ([a]) => a,
    };
  });
}

function exactSum(finish: (sum: Decimal, count: number) => Value): Create {
  return ({ args }, context) => new ExactSums(args[0], context, finish);
}

function floatSum(gives: 'real' | 'double' | 'average'): Create {
  return ({ args }, context) => new FloatSums(compileVector(args[0], context), gives);
}

function extreme(direction: 1 | -1): Create {
  const byComparison = reducing((type) => {
    const compare = comparatorOf(type);
    return (a, b) => (compare(a, b) * direction > 0 ? a : b);
  });
  return (call, context) => {
    const [arg] = call.args;
    const isNumber = storageClassOf(arg.type) !== 'bytes';
    if (!isNumber && call.type.kind !== 'text') return byComparison(call, context);
    return new (isNumber ? NumberExtremes : TextExtremes)(arg.type, compileVector(arg, context), direction);
  };
}

function bitwise(apply: (a: bigint, b: bigint) => bigint): Create {
  return reducing<Integer>(() => (a, b) => narrowInteger(apply(BigInt(a), BigInt(b))));
}

const INTERVAL_AVERAGE: Fold<[count: number, sum: Interval]> = {
  stateTypes: [BIGINT, INTERVAL],
  ofRow: ([value]) => [1, value as Interval],
  combine: (a, b) => [a[0] + b[0], addIntervals(a[1], b[1])],
  finish: ([count, sum]) => divideInterval(sum, count),
};

/** A row's separator goes before it, so a state keeps its first for when it follows another. */
const JOINED_TEXT: Fold<[text: string, firstSeparator: string]> = {
  stateTypes: [TEXT, TEXT],
  grows: true,
  ofRow: ([text, separator]) => [text as string, (separator as string | null) ?? ''],
  combine([text, firstSeparator], [more, separator]) {
    checkLength(text.length + separator.length + more.length);
    return [text + separator + more, firstSeparator];
  },
  finish: ([text]) => text,
};

function collected(type: DataType): Fold<[items: Value[]]> {
  return {
    stateTypes: [arrayOf(type)],
    keepsNulls: true,
    grows: true,
    ofRow: ([item]) => [[item]],
    combine(earlier, [more]) {
      checkArrayLength(earlier[0].length + more.length);
      for (const item of more) earlier[0].push(item);
      return earlier;
    },
    finish: ([items]) => [...items],
  };
}

const EXACT_KINDS = [...INTEGER_KINDS, 'numeric'] as const;
const ORDERED_KINDS = [
  ...EXACT_KINDS,
  'real',
  'double',
  'oid',
  'text',
  'date',
  'timestamp',
  'timestamptz',
  'interval',
  'array',
] as const;

const VARIANCES = Object.entries({
  'variance var_samp': { isSample: true, takesRoot: false },
  var_pop: { isSample: false, takesRoot: false },
  'stddev stddev_samp': { isSample: true, takesRoot: true },
  stddev_pop: { isSample: false, takesRoot: true },
});

const bigintSum = exactSum((sum) => checkInteger('bigint', narrowInteger(sum.unscaled)));
const numericSum = exactSum((sum) => sum);
const numericAverage = exactSum((sum, count) => divideDecimals(sum, decimalOf(count)));
const intervalSum = reducing(() => addIntervals);
const intervalAverage = folding(() => INTERVAL_AVERAGE);
const joinedText = folding(() => JOINED_TEXT);
const BITWISE = {
  bit_and: bitwise((a, b) => a & b),
  bit_or: bitwise((a, b) => a | b),
  bit_xor: bitwise((a, b) => a ^ b),
};

export const AGGREGATES: readonly AggregateDefinition[] = [
  aggregate('count', [], 'bigint', () => new Counts(undefined)),
  aggregate('count', ['any'], 'bigint', ({ args }, context) => new Counts(compileVector(args[0], context))),

  aggregate('sum', ['smallint'], 'bigint', bigintSum),
  aggregate('sum', ['integer'], 'bigint', bigintSum),
  aggregate('sum', ['bigint'], 'numeric', numericSum),
  aggregate('sum', ['numeric'], 'numeric', numericSum),
  aggregate('sum', ['real'], 'real', floatSum('real')),
  aggregate('sum', ['double'], 'double', floatSum('double')),
  aggregate('sum', ['interval'], 'interval', intervalSum),
  ...EXACT_KINDS.map((kind) => aggregate('avg', [kind], 'numeric', numericAverage)),
  aggregate('avg', ['double'], 'double', floatSum('average')),
  aggregate('avg', ['interval'], 'interval', intervalAverage),

  ...ORDERED_KINDS.flatMap((kind) => [
    aggregate('min', [kind], kind, extreme(-1)),
    aggregate('max', [kind], kind, extreme(1)),
  ]),
  aggregate('bool_and every', ['boolean'], 'boolean', extreme(-1)),
  aggregate('bool_or', ['boolean'], 'boolean', extreme(1)),
  ...Object.entries(BITWISE).flatMap(([name, create]) =>
    INTEGER_KINDS.map((kind) => aggregate(name, [kind], kind, create)),
  ),

  ...VARIANCES.flatMap(([names, variance]) => {
    const exact = folding(() => exactVariance(variance));
    const float = folding(() => floatVariance(variance));
    return [
      ...EXACT_KINDS.map((kind) => aggregate(names, [kind], 'numeric', exact)),
      aggregate(names, ['double'], 'double', float),
    ];
  }),

  aggregate('string_agg', ['text', 'text'], 'text', joinedText),
  aggregate('array_agg', ['scalar'], ([item]) => arrayOf(item), folding(collected)),
];

const AGGREGATES_BY_NAME = byName(AGGREGATES);

export function aggregatesNamed(name: string): readonly AggregateDefinition[] {
  return AGGREGATES_BY_NAME.get(name) ?? [];
}
