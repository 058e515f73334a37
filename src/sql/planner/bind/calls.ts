// Calls. An aggregate, a window function or a set function is not evaluated with the expression around it,
// so it is put aside for the query to compute, and a column takes its place.

import { BIGINT } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState, type SqlStateCode } from '../../../types/sql-error.js';
import { fingerprint, isVolatile } from '../../expressions/analysis.js';
import type { ColumnReference, Expression } from '../../expressions/expression.js';
import { functionKind } from '../../expressions/functions/registry.js';
import type * as ast from '../../parser/ast.js';
import type { AggregateDefinition, Definition, OrderTerm } from '../logical/relation.js';
import { columnsRead, expressionsOfAggregate } from '../logical/traverse.js';
import type { RankPlan } from '../plan.js';
import { bindCondition, bindExpression } from './expressions.js';
import { inClause, provides, type Scope } from './scope.js';

export interface WindowCall {
  readonly column: ColumnReference;
  readonly function: RankPlan['function'];
  readonly partition: readonly Expression[];
  readonly order: readonly OrderTerm[];
}

/** What the select list, HAVING and ORDER BY of one query have put aside. Equal calls share an entry. */
export class CollectedCalls {
  readonly aggregates = new Map<string, AggregateDefinition>();
  /** Each volatile aggregate is computed by itself. By its column, this has the column of the first one like it. */
  readonly firstAlike = new Map<number, ColumnReference>();
  readonly windows = new Map<string, WindowCall>();
  readonly setFunctions = new Map<string, Definition>();
}

const FUNCTION_SCHEMAS = ['pg_catalog', 'information_schema'];
const AGGREGATE_ARGUMENTS = 'the arguments of an aggregate';

export function bindCall(node: ast.Call, scope: Scope): Expression {
  checkSchema(node);
  if (node.over !== undefined) return bindWindow(node, node.over, scope);
  const kind = functionKind(node.name);
  if (kind === 'aggregate') return bindAggregate(node, scope);
  if (isRanking(node.name)) {
    throw new SqlError(SqlState.wrongObjectType, `window function ${node.name} requires an OVER clause`);
  }
  const args = node.arguments.map((arg) => bindExpression(arg, scope));
  const { resolver } = scope.binder;
  const call = kind === 'set' ? resolver.setFunction(node.name, args) : resolver.call(node.name, args);
  refuseAggregateSyntax(node);
  if (node.name === 'coalesce') refuseSetFunctions(args, scope, 'COALESCE');
  if (kind !== 'set') return call;
  const column = collectSetFunction(call, scope);
  scope.binder.positions.set(column, node.position);
  return column;
}

export function checkSchema({ schema, name }: ast.Call): void {
  if (schema === undefined || FUNCTION_SCHEMAS.includes(schema)) return;
  throw new SqlError(SqlState.undefinedFunction, `function ${schema}.${name} does not exist`);
}

export function refuseAggregateSyntax({ name, star, distinct, orderBy, filter }: ast.Call): void {
  const used = star ? `${name}(*)` : distinct ? 'DISTINCT' : orderBy.length > 0 ? 'ORDER BY' : filter && 'FILTER';
  if (used === undefined) return;
  throw new SqlError(SqlState.wrongObjectType, `${used} specified, but ${name} is not an aggregate function`);
}

function bindOrder(items: readonly ast.OrderItem[], scope: Scope): OrderTerm[] {
  return items.map(({ expression, descending, nullsFirst }) => {
    return { value: scope.binder.resolver.settle(bindExpression(expression, scope)), descending, nullsFirst };
  });
}

function orderFingerprint(terms: readonly OrderTerm[]): unknown {
  return terms.map(({ value, descending, nullsFirst }) => [fingerprint(value), descending, nullsFirst]);
}

function bindAggregate(node: ast.Call, scope: Scope): Expression {
  const { resolver, numbering } = scope.binder;
  if (node.name === 'count' && node.arguments.length === 0 && !node.star) {
    throw new SqlError(SqlState.wrongObjectType, 'count(*) must be used to call a parameterless aggregate function');
  }
  const inner = inClause(scope, AGGREGATE_ARGUMENTS);
  const args = node.arguments.map((arg) => bindExpression(arg, inner));
  const filter = node.filter && bindCondition(node.filter, inClause(scope, 'FILTER'), 'FILTER');
  const call = { ...resolver.aggregate(node.name, args), filter };
  const orderBy = bindOrder(node.orderBy, inner);
  if (node.distinct && !orderBy.every(({ value }) => args.some((arg) => fingerprint(arg) === fingerprint(value)))) {
    const message = 'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list';
    throw new SqlError(SqlState.invalidColumnReference, message);
  }
  const aggregate = { column: numbering.newColumn(call.type), call, distinct: node.distinct, orderBy };

  const { calls, clause } = ownerOf(aggregate, scope);
  if (calls === undefined) {
    if (clause !== AGGREGATE_ARGUMENTS) throw notAllowed(SqlState.groupingError, 'aggregate', clause);
    throw new SqlError(SqlState.groupingError, 'aggregate function calls cannot be nested');
  }
  const parts = [call.args.map(fingerprint), filter && fingerprint(filter), orderFingerprint(orderBy)];
  const first = collect(calls.aggregates, JSON.stringify([call.name, node.distinct, parts]), aggregate);
  if (first === aggregate.column || !expressionsOfAggregate(aggregate).some(isVolatile)) return first;
  calls.firstAlike.set(aggregate.column.index, first);
  return collect(calls.aggregates, String(aggregate.column.index), aggregate);
}

/** An aggregate belongs to the innermost query whose columns it reads. */
function ownerOf(aggregate: AggregateDefinition, scope: Scope): Scope {
  if (scope.parent === undefined) return scope;
  const read = [...columnsRead(expressionsOfAggregate(aggregate))];
  for (let level: Scope | undefined = scope; level !== undefined; level = level.parent) {
    const { names } = level;
    if (read.some((index) => provides(names, index))) return level;
  }
  return scope;
}

function isRanking(name: string): name is RankPlan['function'] {
  return name === 'row_number' || name === 'rank' || name === 'dense_rank';
}

function bindWindow(node: ast.Call, over: NonNullable<ast.Call['over']>, scope: Scope): Expression {
  const { name } = node;
  if (!isRanking(name)) {
    throw notSupported(`${name} as a window function`, { hint: 'There are row_number, rank and dense_rank.' });
  }
  if (node.arguments.length > 0) throw new SqlError(SqlState.undefinedFunction, `${name} takes no arguments`);
  refuseAggregateSyntax(node);
  const { calls, binder } = scope;
  if (calls === undefined || !takesRowFunctions(scope))
    throw notAllowed(SqlState.windowingError, 'window', scope.clause);
  const inner = inClause(scope, 'window definitions', scope.names, calls);
  const partition = over.partitionBy.map((item) => binder.resolver.settle(bindExpression(item, inner)));
  const order = bindOrder(over.orderBy, inner);
  const key = JSON.stringify([name, partition.map(fingerprint), orderFingerprint(order)]);
  return collect(calls.windows, key, { column: binder.numbering.newColumn(BIGINT), function: name, partition, order });
}

function collectSetFunction(call: Expression, scope: Scope): Expression {
  const { calls, binder } = scope;
  if (calls === undefined || !takesRowFunctions(scope)) {
    throw notAllowed(SqlState.featureNotSupported, 'set-returning', scope.clause);
  }
  if (setFunctionIn(call.args, scope) !== undefined) {
    throw notSupported('a set-returning function in the arguments of another');
  }
  return collect(calls.setFunctions, fingerprint(call), { column: binder.numbering.newColumn(call.type), value: call });
}

/** The column of a set function that the values read, if any. */
function setFunctionIn(values: readonly Expression[], { calls }: Scope): ColumnReference | undefined {
  if (calls === undefined || calls.setFunctions.size === 0) return undefined;
  const read = columnsRead(values);
  return [...calls.setFunctions.values()].find(({ column }) => read.has(column.index))?.column;
}

/** For a construct that may skip its parts. A set function would multiply the row even when it is skipped. */
export function refuseSetFunctions(parts: readonly Expression[], scope: Scope, construct: string): void {
  const column = setFunctionIn(parts, scope);
  if (column === undefined) return;
  throw new SqlError(SqlState.featureNotSupported, `set-returning functions are not allowed in ${construct}`, {
    position: scope.binder.positions.get(column),
    hint: 'Move the function into the FROM clause.',
  });
}

function takesRowFunctions({ clause }: Scope): boolean {
  return clause === 'SELECT';
}

function collect<T extends { readonly column: ColumnReference }>(
  entries: Map<string, T>,
  key: string,
  entry: T,
): ColumnReference {
  const kept = entries.get(key) ?? entry;
  entries.set(key, kept);
  return kept.column;
}

function notAllowed(code: SqlStateCode, kind: string, clause: string): SqlError {
  return new SqlError(code, `${kind} functions are not allowed in ${clause}`);
}
