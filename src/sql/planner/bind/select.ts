import { MAX_COLUMNS } from '../../../engine/catalog/schema.js';
import { BIGINT } from '../../../types/data-type.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { type Expression, TRUE } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import { type Definition, filtered, type Relation } from '../logical/relation.js';
import { CollectedCalls, type WindowCall } from './calls.js';
import { bindCondition, bindExpression } from './expressions.js';
import { bindFromList } from './from.js';
import { bindGroup, Grouping } from './grouping.js';
import { outputNameOf } from './output-names.js';
import { type BoundQuery, materialized, type Output } from './query.js';
import { findSource, inClause, type Namespace, type Scope } from './scope.js';
import { ASCENDING, bindTerm, sorted, sortedDistinct, sortedDistinctOn } from './sorting.js';

/** As in PostgreSQL, a little more than a table can have. */
const MAX_OUTPUTS = MAX_COLUMNS + 64;

export function bindSelect(
  select: ast.Select,
  orderBy: readonly ast.OrderItem[],
  outer: Scope,
): BoundQuery & { readonly names: Namespace } {
  const from = bindFromList(select.from, outer);
  const calls = new CollectedCalls();
  const scope = inClause(outer, 'SELECT', from, calls);

  const written = bindSelectList(select.items, scope);
  let relation = withWhere(from.relation, select.where, scope);
  const having = select.having && bindCondition(select.having, inClause(scope, 'HAVING', from, calls), 'HAVING');
  const order = orderBy.map((item) => bindTerm(item, written, 'ORDER BY', scope));
  const groups = select.groupBy.flatMap((item) => bindGroup(item, written, calls, scope));
  const on = select.distinctOn.map((expression) =>
    bindTerm({ expression, ...ASCENDING }, written, 'DISTINCT ON', scope),
  );

  const isGrouped = groups.length > 0 || having !== undefined || calls.aggregates.size > 0;
  const grouping = isGrouped ? new Grouping(relation, groups, scope) : undefined;
  const restate = (value: Expression): Expression => grouping?.restate(value) ?? value;
  const restateAll = <T extends { readonly value: Expression }>(items: readonly T[]): readonly T[] =>
    isGrouped ? items.map((item) => ({ ...item, value: restate(item.value) })) : items;

  const outputs = restateAll(written);
  const terms = restateAll(order);
  const onTerms = restateAll(on);
  const condition = having && restate(having);
  const setFunctions = restateAll([...calls.setFunctions.values()]);
  const windows = [...calls.windows.values()].map((window) => {
    return { ...window, partition: window.partition.map(restate), order: restateAll(window.order) };
  });

  if (grouping !== undefined) relation = grouping.relation([...calls.aggregates.values()]);
  if (condition !== undefined) relation = filtered(relation, condition);
  for (const window of windows) relation = withWindow(relation, window, scope);
  if (setFunctions.length > 0) relation = withSetFunctions(relation, setFunctions, scope);

  const unsorted = { relation, outputs };
  const bound =
    onTerms.length > 0
      ? sortedDistinctOn(unsorted, onTerms, terms, scope)
      : (select.distinct ? sortedDistinct : sorted)(unsorted, terms, scope);
  return { relation: bound.relation, outputs: bound.outputs, names: from };
}

export function withWhere(relation: Relation, where: ast.Expression | undefined, scope: Scope): Relation {
  return where === undefined ? relation : filtered(relation, bindCondition(where, inClause(scope, 'WHERE'), 'WHERE'));
}

/** A select list, or that of RETURNING. */
export function bindSelectList(items: readonly ast.SelectItem[], scope: Scope): Output[] {
  const outputs: Output[] = [];
  for (const item of items) {
    const { position } = item;
    if (item.kind === 'expression') {
      const value = bindExpression(item.expression, scope);
      outputs.push({ name: item.alias ?? outputNameOf(item.expression, scope.binder), value, position });
    } else if (item.qualifier === undefined && scope.names.sources.length === 0) {
      throw new SqlError(SqlState.syntaxError, 'SELECT * with no tables specified is not valid', { position });
    } else {
      const { columns } = item.qualifier === undefined ? scope.names : findSource(scope, item.qualifier, position);
      for (const { name, label, value } of columns) outputs.push({ name: label ?? name, value, position });
    }
    if (outputs.length > MAX_OUTPUTS) {
      throw new SqlError(SqlState.tooManyColumns, `target lists can have at most ${MAX_OUTPUTS} entries`, { position });
    }
  }
  return outputs;
}

function withWindow(rows: Relation, window: WindowCall, scope: Scope): Relation {
  const terms = [...window.partition.map((value) => ({ value, ...ASCENDING })), ...window.order];
  const values = terms.map(({ value }) => value);
  const { relation: input, columns } = materialized(rows, values, scope);
  const keys = terms.map(({ descending, nullsFirst }, i) => ({ column: columns[i].index, descending, nullsFirst }));
  const { length } = window.partition;
  return { ...window, kind: 'rank', input, partition: keys.slice(0, length), order: keys.slice(length) };
}

function withSetFunctions(left: Relation, functions: readonly Definition[], { binder }: Scope): Relation {
  const right: Relation = {
    kind: 'function',
    calls: functions.map(({ value }) => value),
    alias: 'select list',
    columns: [...functions.map(({ column }) => column), binder.numbering.newColumn(BIGINT)],
  };
  return { kind: 'join', type: 'inner', left, right, condition: TRUE, lateral: true };
}
