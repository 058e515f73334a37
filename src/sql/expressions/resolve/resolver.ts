import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  baseTypeOf,
  type DataType,
  INTEGER,
  NUMERIC,
  TEXT,
} from '../../../types/data-type.js';
import { haveSameKeys } from '../../../types/key-encoding.js';
import { multidimensionalArray } from '../../../types/list-text.js';
import { parseDecimal } from '../../../types/numbers/decimal-math.js';
import { fitsInteger } from '../../../types/numbers/integer.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { typeFromName } from '../../../types/type-names.js';
import { itemTypeOf, narrowInteger } from '../../../types/value.js';
import type { AggregateCall } from '../aggregates/aggregate-call.js';
import { aggregatesNamed } from '../aggregates/definitions.js';
import { isVolatile } from '../analysis.js';
import {
  and,
  type Call,
  type ComparisonOperator,
  type Constant,
  constant,
  type Expression,
  FALSE,
  isNull,
  not,
  or,
} from '../expression.js';
import type { Signature } from '../functions/definition.js';
import { functionKind, functionsNamed } from '../functions/registry.js';
import { Coercer, typesOf } from './coercer.js';
import { categoryOf, findCommonType } from './common-type.js';
import { comparableTypes, compareDirectly } from './comparable.js';
import { plainTypeName, typeMismatch, unresolvedFunction, unresolvedOperator } from './errors.js';
import { bestCandidates } from './overloads.js';

const COMPARISONS: readonly string[] = ['=', '<>', '<', '<=', '>', '>='];
const NEGATED_MATCHES: readonly string[] = ['!~', '!~*', '!~~', '!~~*'];
/** Types whose name also serves as a function that casts to them. */
const CAST_FUNCTIONS = /^(date|text|name|oid|bool|int[248]|float[48]|timestamptz)$/;
/** BETWEEN and its like repeat an operand, so nesting them makes a tree far larger than its text. */
const MAX_REPEATED_NODES = 200_000;

/** A number as written, perhaps with a minus sign: an integer, a bigint or a numeric. */
export function numberLiteral(text: string): Constant {
  if (/^-?\d{1,9}$/.test(text)) return constant(INTEGER, Number(text) + 0);
  const decimal = parseDecimal(text);
  if (!/^-?\d+$/.test(text) || !fitsInteger('bigint', decimal.unscaled)) return constant(NUMERIC, decimal);
  return constant(fitsInteger('integer', decimal.unscaled) ? INTEGER : BIGINT, narrowInteger(decimal.unscaled));
}

function comparisonNamed(name: string): ComparisonOperator | undefined {
  return name === '!=' ? '<>' : COMPARISONS.includes(name) ? (name as ComparisonOperator) : undefined;
}

function checkRepetition(operand: Expression, times: number): void {
  let budget = MAX_REPEATED_NODES / times;
  const visit = ({ args }: Expression): void => {
    budget -= args.length;
    if (budget < 0) throw new SqlError(SqlState.statementTooComplex, 'the expression is too complex');
    args.forEach(visit);
  };
  visit(operand);
}

/**
 * Builds typed expressions by PostgreSQL's rules, adding the casts that they call for. Its errors have no
 * position: the caller knows that. Function names are in lower case, without `pg_catalog.`.
 */
export class Resolver extends Coercer {
  /** Any prefix or infix operator, comparisons included. `!=` is accepted for `<>`. */
  operator(name: string, args: readonly Expression[]): Expression {
    const comparison = comparisonNamed(name);
    if (comparison !== undefined && args.length === 2) return this.compare(comparison, args[0], args[1]);
    if (NEGATED_MATCHES.includes(name)) return not(this.operator(name.slice(1), args));
    // Beside an array, an unknown literal is another array.
    const array = name === '||' ? args.find(({ type }) => type.kind === 'array') : undefined;
    const typed = args.map((arg) =>
      array && arg.type.kind === 'unknown' ? this.cast(arg, array.type, 'implicit') : arg,
    );
    return this.resolve(name, functionsNamed(name), typed, true);
  }

  /**
   * Also `coalesce`, `nullif`, `greatest`, `least`, `current_date`, `current_user` and their like. Special syntax
   * maps as in PostgreSQL: `extract('year', x)`, `substring(s, from, for)`, `strpos(s, part)`,
   * `btrim|ltrim|rtrim(s, characters)`, `overlay(s, new, from, for)`, `timezone(zone, x)`.
   */
  call(name: string, args: readonly Expression[]): Expression {
    if (name === 'coalesce' && args.length > 0) {
      const unified = this.unify(args, 'COALESCE');
      return { kind: 'coalesce', type: unified[0].type, args: unified };
    }
    if (args.length === 1 && CAST_FUNCTIONS.test(name)) return this.cast(args[0], typeFromName(name), 'explicit');
    if (functionKind(name) === 'set') throw notSupported(`the set-returning function ${name} in this place`);
    if (name === 'greatest' || name === 'least') this.commonType(typesOf(args), name.toUpperCase());
    if (name === 'nullif' && args.length === 2) return this.nullIf(args[0], args[1]);
    // These names stand for syntax, and quoting must not make functions of them.
    return this.resolve(name, /^\w+$/.test(name) ? functionsNamed(name) : [], args, false);
  }

  /** `args` is empty for `count(*)`. */
  aggregate(name: string, args: readonly Expression[]): AggregateCall {
    const { overload, type, args: typed } = this.resolve(name, aggregatesNamed(name), args, false);
    return { name, overload, type, args: typed };
  }

  /** A function that gives rows. The result is a `call` with the type of one row, for `compileSetFunction`. */
  setFunction(name: string, args: readonly Expression[]): Expression {
    return this.resolve(name, functionsNamed(name), args, false);
  }

  compare(operator: ComparisonOperator, left: Expression, right: Expression): Expression {
    return { kind: 'compare', type: BOOLEAN, operator, args: this.comparable(operator, left, right) };
  }

  /** The two sides of a comparison, cast so that equal values have equal keys: for hashing and merging. */
  joinKeys(left: Expression, right: Expression): [Expression, Expression] {
    const [a, b] = this.comparable('=', left, right);
    if (haveSameKeys(a.type, b.type)) return [a, b];
    const common = a.type.kind === 'array' ? arrayOf(NUMERIC) : NUMERIC;
    return [this.cast(a, common, 'implicit'), this.cast(b, common, 'implicit')];
  }

  distinctFrom(left: Expression, right: Expression): Expression {
    return { kind: 'distinct', type: BOOLEAN, args: this.comparable('=', left, right) };
  }

  /** IS TRUE, IS FALSE, or with null IS UNKNOWN. */
  is(operand: Expression, truth: boolean | null): Expression {
    const condition = this.condition(operand, `IS ${String(truth ?? 'unknown').toUpperCase()}`);
    if (truth === null) return isNull(condition);
    return { kind: 'coalesce', type: BOOLEAN, args: [truth ? condition : not(condition), FALSE] };
  }

  between(operand: Expression, low: Expression, high: Expression, symmetric = false): Expression {
    checkRepetition(operand, 2);
    const within = and([this.compare('>=', operand, low), this.compare('<=', operand, high)]);
    if (!symmetric) return within;
    checkRepetition(within, 2);
    return or([within, this.between(operand, high, low)]);
  }

  inList(operand: Expression, list: readonly Expression[]): Expression {
    const args = list.length > 1 ? this.comparableList(operand, list) : undefined;
    if (args !== undefined) return { kind: 'in', type: BOOLEAN, args };
    checkRepetition(operand, list.length);
    return or(list.map((item) => this.compare('=', operand, item)));
  }

  quantified(quantifier: 'any' | 'all', operator: string, operand: Expression, array: Expression): Expression {
    if (array.type.kind !== 'array' && array.type.kind !== 'unknown') {
      throw new SqlError(SqlState.wrongObjectType, 'op ANY/ALL (array) requires array on right side');
    }
    const comparison = comparisonNamed(operator);
    if (comparison === undefined) {
      if (array.kind !== 'call' || array.name !== 'ARRAY[]') {
        throw notSupported(`${operator} ${quantifier.toUpperCase()} over anything but ARRAY[...]`);
      }
      checkRepetition(operand, array.args.length);
      const tests = array.args.map((item) => this.condition(this.operator(operator, [operand, item]), 'ANY or ALL'));
      return quantifier === 'any' ? or(tests) : and(tests);
    }
    const types = comparableTypes(operand.type, itemTypeOf(array.type, 0));
    if (types === undefined) throw unresolvedOperator(comparison, [operand.type, itemTypeOf(array.type, 0)]);
    const args = [this.cast(operand, types[0], 'implicit'), this.cast(array, arrayOf(types[1]), 'implicit')];
    return { kind: quantifier, type: BOOLEAN, operator: comparison, args };
  }

  match(syntax: 'like' | 'ilike', text: Expression, pattern: Expression, escapeText?: Expression): Expression {
    const isBackslash = escapeText === undefined || (escapeText.kind === 'constant' && escapeText.stored === '\\');
    const escaped = isBackslash ? pattern : this.call('like_escape', [pattern, escapeText]);
    return this.operator(syntax === 'like' ? '~~' : '~~*', [text, escaped]);
  }

  /** With a `subject`, each `when` is compared with it. */
  case(
    branches: readonly { when: Expression; result: Expression }[],
    otherwise: Expression = constant({ kind: 'unknown' }, null),
    subject?: Expression,
  ): Expression {
    const [last, ...results] = this.unify([otherwise, ...branches.map(({ result }) => result)], 'CASE');
    const withResults = (tests: readonly Expression[]): Expression[] => [
      ...tests.flatMap((test, i) => [test, results[i]]),
      last,
    ];
    const whens = branches.map(({ when }) => when);
    if (subject === undefined) {
      return {
        kind: 'case',
        type: last.type,
        args: withResults(whens.map((when) => this.condition(when, 'CASE/WHEN'))),
      };
    }
    const settled = this.settle(subject);
    const compared = isVolatile(settled) ? this.comparableList(settled, whens) : undefined;
    if (compared !== undefined) {
      return { kind: 'switch', type: last.type, args: [compared[0], ...withResults(compared.slice(1))] };
    }
    checkRepetition(settled, whens.length);
    return { kind: 'case', type: last.type, args: withResults(whens.map((when) => this.compare('=', settled, when))) };
  }

  /** `ARRAY[...]`. `type` is that of a cast around it, which an empty one needs. */
  array(elements: readonly Expression[], type?: DataType): Expression {
    if (elements.some((element) => element.type.kind === 'array')) throw multidimensionalArray();
    if (type?.kind === 'array') {
      const items = elements.map((element) => this.cast(element, type.element, 'explicit'));
      return items.length === 0
        ? constant(type, [])
        : { kind: 'call', name: 'ARRAY[]', overload: 0, type, args: items };
    }
    if (elements.length === 0) {
      throw new SqlError(SqlState.indeterminateDatatype, 'cannot determine type of empty array', {
        hint: 'Explicitly cast to the desired type, for example ARRAY[]::integer[].',
      });
    }
    return this.resolve('ARRAY[]', functionsNamed('ARRAY[]'), this.unify(elements, 'ARRAY'), false);
  }

  subscript(array: Expression, index: Expression): Expression {
    if (array.type.kind !== 'array') throw typeMismatch(`cannot subscript type ${plainTypeName(array.type)}`);
    return this.resolve('[]', functionsNamed('[]'), [array, this.cast(index, INTEGER, 'assignment')], false);
  }

  /** `(record).name` */
  field(record: Expression, name: string): Expression {
    const { type } = record;
    if (type.kind !== 'record') {
      const message = `column notation .${name} applied to type ${plainTypeName(type)}, which is not a composite type`;
      throw new SqlError(SqlState.wrongObjectType, message);
    }
    const position = type.fields.findIndex((field) => field.name === name);
    if (position < 0) throw new SqlError(SqlState.undefinedColumn, `could not identify column "${name}" in record`);
    const args = [record, constant(INTEGER, position)];
    return { kind: 'call', name: '.', overload: 0, type: type.fields[position].type, args };
  }

  private resolve(
    name: string,
    signatures: readonly Signature[],
    args: readonly Expression[],
    isOperator: boolean,
  ): Call {
    const types = typesOf(args);
    const candidates = bestCandidates(signatures, types, isOperator);
    if (candidates.length !== 1)
      throw (isOperator ? unresolvedOperator : unresolvedFunction)(name, types, candidates.length > 1);
    const [{ overload, kinds, targets, result }] = candidates;
    const typed = args.map((arg, i) => {
      // A body sees no length or scale, nor a difference between text and varchar, so those need no cast.
      const fits = kinds[i] === arg.type.kind || (kinds[i] === 'text' && arg.type.kind === 'varchar');
      return fits ? arg : this.cast(arg, targets[i], 'implicit');
    });
    return { kind: 'call', name, overload, type: result, args: typed };
  }

  /** The result has the type that PostgreSQL's `=` takes on its left: it mixes dates and timestamps, and has no varchar. */
  private nullIf(value: Expression, unwanted: Expression): Expression {
    const call = this.resolve('nullif', functionsNamed('nullif'), this.comparable('=', value, unwanted), false);
    if (value.type.kind === 'varchar') return this.cast(call, TEXT, 'implicit');
    return categoryOf(value.type) === 'D' ? this.cast(call, value.type, 'assignment') : call;
  }

  private comparable(operator: string, left: Expression, right: Expression): [Expression, Expression] {
    const types = comparableTypes(left.type, right.type);
    if (types === undefined) throw unresolvedOperator(operator, [left.type, right.type]);
    return [this.cast(left, types[0], 'implicit'), this.cast(right, types[1], 'implicit')];
  }

  /** The operand and then the list, typed so that it compares with each item, if one type suits them all. */
  private comparableList(operand: Expression, list: readonly Expression[]): Expression[] | undefined {
    const common = findCommonType(typesOf([operand, ...list]));
    if (common.kind === 'conflict') return undefined;
    const type = baseTypeOf(common.type);
    if (!compareDirectly(type, type)) return undefined;
    return [operand, ...list].map((arg) => (compareDirectly(arg.type, type) ? arg : this.cast(arg, type, 'implicit')));
  }
}
