import { isPartial } from '../../expressions/analysis.js';
import { type Expression, isNull, not } from '../../expressions/expression.js';
import { orderedColumnOf } from '../../expressions/key-bounds.js';
import {
  type AggregateDefinition,
  type AggregateRelation,
  filtered,
  ONE_ROW,
  type Relation,
} from '../logical/relation.js';
import { columnsRead, expressionsOfAggregate, mapAggregate, readsOnly } from '../logical/traverse.js';
import type { Aggregation, Plan } from '../plan.js';
import { isPlain } from './conditions.js';
import { COST } from './costs.js';
import { conditionsOf, type Guards, onlyWhere, withGuard } from './guards.js';
import { leadsTree } from './in-subqueries.js';
import type { Optimizer } from './optimizer.js';
import { isGroupedBy, isUniqueOn, SINGLE_ROW, UNORDERED } from './ordering.js';
import { planRelation, planValues } from './plan-relation.js';
import { firstRowOf, prepare } from './prepare.js';
import { distinctValuesAmong } from './selectivity.js';
import {
  type Demand,
  demandFor,
  extend,
  hasNoRows,
  lower,
  lowerKeys,
  nodeOf,
  noRows,
  positionOf,
  type Stream,
  typesOf,
  withColumns,
} from './stream.js';
import { attachSubqueries, withConditionsAbove } from './subqueries.js';

export function planAggregate(optimizer: Optimizer, relation: AggregateRelation, demand: Demand): Stream {
  const groups = columnsRead(relation.groups);
  // EXCEPT and INTERSECT count the rows of an append, and what can fail must see only those that they keep.
  const dropsGroups = relation.input.kind === 'append' && relation.aggregates.length > 0;
  // With no groups there is a row even if the input has none, so no condition may move to the input.
  const mayDescend = (condition: Expression): boolean =>
    groups.size > 0 && isPlain(condition) && readsOnly(condition, groups) && !(dropsGroups && isPartial(condition));
  return withConditionsAbove(optimizer, demand, mayDescend, ({ columns, conditions }) => {
    const aggregates = relation.aggregates
      .filter(({ column }) => columns.has(column.index))
      .map((aggregate) => mapAggregate(aggregate, (expression) => prepare(optimizer, expression)));
    const shortcut = groups.size === 0 ? fromTreeEnds(optimizer, relation.input, aggregates) : undefined;
    if (shortcut !== undefined) return shortcut;
    const needed = columnsRead(aggregates.flatMap(expressionsOfAggregate), new Set(groups));
    return aggregate(
      optimizer,
      planRelation(optimizer, relation.input, demandFor(needed, conditions)),
      [...groups],
      aggregates,
    );
  });
}

/** Answers `min` and `max` of columns that lead trees from the ends of those trees. With none, there is no work. */
function fromTreeEnds(
  optimizer: Optimizer,
  input: Relation,
  aggregates: readonly AggregateDefinition[],
): Stream | undefined {
  // Under a filter, each search may turn out to be a whole scan, so only one is risked.
  const table = input.kind === 'filter' && aggregates.length === 1 ? input.input : input;
  const searches = aggregates.flatMap(({ call, column: result }) => {
    const column =
      (call.name === 'min' || call.name === 'max') && !call.filter ? orderedColumnOf(call.args[0]) : undefined;
    const isAtEnd = column !== undefined && table.kind === 'table' && leadsTree(table, column.index);
    return isAtEnd ? [{ call, column, result }] : [];
  });
  if (searches.length < aggregates.length) return undefined;
  const definitions = searches.map(({ call, column, result }) => {
    const keys = [{ column: column.index, descending: call.name === 'max', nullsFirst: call.name === 'max' }];
    const first = firstRowOf({ kind: 'sort', input: filtered(input, not(isNull(column))), keys });
    const value = optimizer.resolver.cast(call.args[0], call.type, 'implicit');
    return { column: result, value: optimizer.precompute(false, () => planValues(optimizer, first, [value])) };
  });
  return extend(optimizer, planRelation(optimizer, ONE_ROW, demandFor(new Set())), definitions);
}

function aggregate(
  optimizer: Optimizer,
  rows: Stream,
  groups: readonly number[],
  definitions: readonly AggregateDefinition[],
): Stream {
  if (definitions.length === 0 && isUniqueOn(rows.ordering, groups)) return rows;
  const columns = [...groups, ...definitions.map(({ column }) => column.index)];
  if (groups.length > 0 && hasNoRows(rows)) return noRows(optimizer, columns);

  let stream = rows;
  const aggregates = definitions.map((definition): Aggregation => {
    const attach = (expression: Expression, guards?: Guards): Expression => {
      const attached = attachSubqueries(optimizer, stream, [expression], guards);
      stream = attached.stream;
      return attached.values[0];
    };
    const filter = definition.call.filter && attach(definition.call.filter);
    const guards = withGuard([], filter, false);
    const unfiltered = { ...definition, call: { ...definition.call, filter: undefined } };
    const { call, distinct, orderBy } = mapAggregate(unfiltered, (expression) => attach(expression, guards));
    const sortable = withColumns(
      optimizer,
      stream,
      orderBy.map(({ value }) => onlyWhere(conditionsOf(guards), value)),
    );
    stream = sortable.stream;
    return {
      call: { ...call, filter },
      distinct,
      orderBy: orderBy.map(({ descending, nullsFirst }, i) => ({
        column: sortable.columns[i].index,
        descending,
        nullsFirst,
      })),
    };
  });

  const { plan: input, ordering, cost } = stream;
  const groupCount = Math.min(input.estimatedRows, distinctValuesAmong(input.estimatedRows) ** groups.length);
  const plan: Plan = {
    kind: 'aggregate',
    ...nodeOf(optimizer, typesOf(optimizer, columns), groupCount),
    input,
    groups: groups.map((column) => positionOf(column, stream.columns)),
    aggregates: aggregates.map((each) => lowerAggregation(each, stream.columns)),
    inputIsGrouped: groups.length > 0 && isGroupedBy(ordering, groups),
  };
  const work = input.estimatedRows * COST.hashProbeRow;
  return { plan, columns, ordering: groups.length === 0 ? SINGLE_ROW : UNORDERED, cost: cost + work };
}

function lowerAggregation({ call, distinct, orderBy }: Aggregation, columns: readonly number[]): Aggregation {
  const args = call.args.map((arg) => lower(arg, columns));
  return {
    call: { ...call, args, filter: call.filter && lower(call.filter, columns) },
    distinct,
    orderBy: lowerKeys(orderBy, columns),
  };
}
