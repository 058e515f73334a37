// ORDER BY and DISTINCT, and how they and GROUP BY refer to the select list.

import { BIGINT } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { fingerprint } from '../../expressions/analysis.js';
import { constant, type Expression } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import { filtered, type OrderTerm, type Relation } from '../logical/relation.js';
import { substitute } from '../logical/traverse.js';
import type { SortKey } from '../plan.js';
import { bindExpression } from './expressions.js';
import { type BoundQuery, materialized, type Output, settled } from './query.js';
import { inClause, type Scope } from './scope.js';

/** An item of ORDER BY or DISTINCT ON. */
interface WrittenTerm extends OrderTerm, ast.Positioned {}

export const ASCENDING = { descending: false, nullsFirst: false } as const;

/** The output that a number or a bare name stands for. Undefined if the item is to be read as an expression. */
export function findOutput(node: ast.Expression, outputs: readonly Output[], clause: string): Output | undefined {
  const { position } = node;
  if (node.kind === 'number' && /^-?\d+$/.test(node.text)) {
    const output: Output | undefined = outputs[Number(node.text) - 1];
    if (output !== undefined) return output;
    const message = `${clause} position ${node.text} is not in select list`;
    throw new SqlError(SqlState.invalidColumnReference, message, { position });
  }
  if (node.kind === 'number' || node.kind === 'string' || node.kind === 'null' || node.kind === 'boolean') {
    throw new SqlError(SqlState.syntaxError, `non-integer constant in ${clause}`, { position });
  }
  if (node.kind !== 'column' || node.qualifier !== undefined) return undefined;
  const named = outputs.filter(({ name }) => name === node.name);
  if (named.length > 1 && new Set(named.map(({ value }) => fingerprint(value))).size > 1) {
    throw new SqlError(SqlState.ambiguousColumn, `${clause} "${node.name}" is ambiguous`, { position });
  }
  return named[0];
}

export function bindTerm(item: ast.OrderItem, outputs: readonly Output[], clause: string, scope: Scope): WrittenTerm {
  const { expression, descending, nullsFirst } = item;
  const value = findOutput(expression, outputs, clause)?.value ?? bindUnnamed(expression, outputs, scope);
  return { value, descending, nullsFirst, position: expression.position };
}

/** A term that repeats an output stands for it, even if its aggregates would give other values a second time. */
function bindUnnamed(node: ast.Expression, outputs: readonly Output[], scope: Scope): Expression {
  const value = bindExpression(node, scope);
  const firstAlike = scope.calls?.firstAlike;
  if (firstAlike === undefined || firstAlike.size === 0) return value;
  const asFirstWritten = substitute(value, firstAlike);
  const sought = fingerprint(asFirstWritten);
  return (
    outputs.find((output) => fingerprint(substitute(output.value, firstAlike)) === sought)?.value ?? asFirstWritten
  );
}

/** ORDER BY after VALUES, a set operation or a query in parentheses, where only the outputs are in sight. */
export function sortOutputs(unsettled: BoundQuery, { orderBy, body }: ast.Query, scope: Scope): BoundQuery {
  if (orderBy.length === 0) return unsettled;
  const bound = withColumnOutputs(settled(unsettled, scope), scope);
  const columns = bound.outputs.flatMap(({ name, value }) => (value.kind === 'column' ? [{ name, value }] : []));
  const inner = inClause(scope, 'ORDER BY', { sources: [], columns });
  const terms = orderBy.map((item) => bindTerm(item, bound.outputs, 'ORDER BY', inner));
  const computed = terms.find(({ value }) => value.kind !== 'column');
  if (computed !== undefined && body.kind === 'setOperation') {
    throw notSupported(`an expression in the ORDER BY of ${body.operator.toUpperCase()}`, {
      position: computed.position,
      hint: 'Use the name or the number of a result column, or move the query into a FROM clause.',
    });
  }
  return sorted(bound, terms, scope);
}

function withColumnOutputs({ relation: input, outputs }: BoundQuery, scope: Scope): BoundQuery {
  const values = outputs.map(({ value }) => value);
  const { relation, columns } = materialized(input, values, scope);
  return { relation, outputs: outputs.map((output, i) => ({ ...output, value: columns[i] })) };
}

/** Computes the terms as columns, which take the place of equal outputs: `random()` must be drawn only once. */
function withSortKeys(
  { relation: input, outputs }: BoundQuery,
  terms: readonly OrderTerm[],
  scope: Scope,
): BoundQuery & { readonly keys: readonly SortKey[] } {
  const values = terms.map(({ value }) => value);
  const { relation, columns } = materialized(input, values, scope);
  const keys = terms.map(({ descending, nullsFirst }, i) => ({ column: columns[i].index, descending, nullsFirst }));
  if (relation === input) return { relation, outputs, keys };
  const placeOf = placesAmong(values);
  const shared = outputs.map((output) => {
    const at = placeOf(output.value);
    return at === undefined ? output : { ...output, value: columns[at] };
  });
  return { relation, outputs: shared, keys };
}

/** Finds a value itself, or else the first that is written alike: two calls of `random()` are two values. */
function placesAmong(values: readonly Expression[]): (value: Expression) => number | undefined {
  const places = new Map<Expression | string, number>();
  for (const [at, value] of values.entries()) {
    for (const key of [value, fingerprint(value)]) if (!places.has(key)) places.set(key, at);
  }
  return (value) => places.get(value) ?? places.get(fingerprint(value));
}

export function sorted(bound: BoundQuery, terms: readonly OrderTerm[], scope: Scope): BoundQuery {
  if (terms.length === 0) return bound;
  const { relation, outputs, keys } = withSortKeys(bound, terms, scope);
  return { relation: { kind: 'sort', input: relation, keys }, outputs };
}

export function sortedDistinct(bound: BoundQuery, terms: readonly WrittenTerm[], scope: Scope): BoundQuery {
  const { relation: input, outputs } = withColumnOutputs(bound, scope);
  const placeOf = placesAmong(bound.outputs.map(({ value }) => value));
  const columnTerms = terms.map((term) => {
    const at = placeOf(term.value);
    if (at !== undefined) return { ...term, value: outputs[at].value };
    const message = 'for SELECT DISTINCT, ORDER BY expressions must appear in select list';
    throw new SqlError(SqlState.invalidColumnReference, message, { position: term.position });
  });
  const indexes = new Set(outputs.flatMap(({ value }) => (value.kind === 'column' ? [value.index] : [])));
  const groups = [...indexes].map((index) => scope.binder.numbering.column(index));
  return sorted({ relation: { kind: 'aggregate', input, groups, aggregates: [] }, outputs }, columnTerms, scope);
}

/** DISTINCT ON keeps the first row of each group, in the order of the remaining ORDER BY terms. */
export function sortedDistinctOn(
  bound: BoundQuery,
  on: readonly WrittenTerm[],
  terms: readonly WrittenTerm[],
  scope: Scope,
): BoundQuery {
  const { numbering, resolver } = scope.binder;
  const among = (list: readonly WrittenTerm[], value: Expression): boolean =>
    list.some((term) => fingerprint(term.value) === fingerprint(value));
  const firstOther = terms.findIndex(({ value }) => !among(on, value));
  const leading = firstOther < 0 ? terms : terms.slice(0, firstOther);
  const unsorted = on.filter(({ value }) => !among(leading, value));
  if (firstOther >= 0 && unsorted.length > 0) {
    const message = 'SELECT DISTINCT ON expressions must match initial ORDER BY expressions';
    throw new SqlError(SqlState.invalidColumnReference, message, { position: unsorted[0].position });
  }
  const { relation: input, outputs, keys } = withSortKeys(bound, [...terms, ...unsorted], scope);
  const column = numbering.newColumn(BIGINT);
  const partition = keys.slice(0, leading.length + unsorted.length);
  const order = keys.slice(partition.length);
  const ranked: Relation = { kind: 'rank', input, function: 'row_number', column, partition, order };
  const firsts = filtered(ranked, resolver.compare('=', column, constant(BIGINT, 1)));
  return { relation: { kind: 'sort', input: firsts, keys: partition }, outputs };
}
