import { poll } from '../../../types/interrupts.js';
import { type ColumnReference, type Expression, rewrite } from '../../expressions/expression.js';
import type { SortKey } from '../plan.js';
import type { AggregateDefinition, Relation } from './relation.js';

type Mapper = (expression: Expression) => Expression;

/** Adds the numbers of the columns that the expressions read to `into`. */
export function columnsRead(expressions: readonly Expression[], into = new Set<number>()): Set<number> {
  for (const expression of expressions) {
    poll();
    if (expression.kind === 'column') into.add(expression.index);
    else columnsRead(expression.args, into);
  }
  return into;
}

/** Whether every column that the expression reads is among `columns`. */
export function readsOnly(expression: Expression, columns: ReadonlySet<number>): boolean {
  poll();
  if (expression.kind === 'column') return columns.has(expression.index);
  return expression.args.every((arg) => readsOnly(arg, columns));
}

export function readsAny(expression: Expression, columns: ReadonlySet<number>): boolean {
  poll();
  if (expression.kind === 'column') return columns.has(expression.index);
  return expression.args.some((arg) => readsAny(arg, columns));
}

export function substitute(expression: Expression, values: ReadonlyMap<number, Expression>): Expression {
  return rewrite(expression, (node) => (node.kind === 'column' ? values.get(node.index) : undefined));
}

function inputsOf(relation: Relation): readonly Relation[] {
  if (relation.kind === 'join') return [relation.left, relation.right];
  if (relation.kind === 'append') return relation.branches.map((branch) => branch.relation);
  return 'input' in relation ? [relation.input] : [];
}

function ownColumnsOf(relation: Relation): readonly ColumnReference[] {
  if (relation.kind === 'extend') return relation.definitions.map(({ column }) => column);
  if (relation.kind === 'aggregate') return relation.aggregates.map(({ column }) => column);
  if (relation.kind === 'rank') return [relation.column];
  return 'columns' in relation ? relation.columns : [];
}

/** Every column that is made anywhere within the relation. */
export function columnsDefined(relation: Relation, into = new Set<number>()): Set<number> {
  for (const { index } of ownColumnsOf(relation)) into.add(index);
  for (const input of inputsOf(relation)) columnsDefined(input, into);
  return into;
}

/** The order that the query itself asks its rows to come in. */
export function sortKeysOf(relation: Relation): readonly SortKey[] {
  if (relation.kind === 'sort') return relation.keys;
  const keepsOrder = relation.kind === 'limit' || relation.kind === 'extend' || relation.kind === 'filter';
  return keepsOrder ? sortKeysOf(relation.input) : [];
}

/** Every expression anywhere within the relation. */
export function expressionsOf(relation: Relation): Expression[] {
  const found: Expression[] = [];
  mapExpressions(relation, (expression) => {
    found.push(expression);
    return expression;
  });
  return found;
}

/** The columns that the relation, and `outputs` over it, read from an enclosing query. */
export function outerColumnsOf(relation: Relation, outputs: readonly Expression[] = []): number[] {
  const defined = columnsDefined(relation);
  return [...columnsRead(outputs, columnsRead(expressionsOf(relation)))].filter((index) => !defined.has(index));
}

export function expressionsOfAggregate({ call, orderBy }: AggregateDefinition): Expression[] {
  return [...call.args, ...(call.filter === undefined ? [] : [call.filter]), ...orderBy.map(({ value }) => value)];
}

export function mapAggregate(aggregate: AggregateDefinition, map: Mapper): AggregateDefinition {
  const { call, orderBy } = aggregate;
  return {
    ...aggregate,
    call: { ...call, args: call.args.map((arg) => map(arg)), filter: call.filter && map(call.filter) },
    orderBy: orderBy.map((term) => ({ ...term, value: map(term.value) })),
  };
}

/** A copy of the whole relation with `map` applied to each expression. */
export function mapExpressions(relation: Relation, map: Mapper): Relation {
  const all = (expressions: readonly Expression[]): Expression[] => expressions.map((expression) => map(expression));
  const within = (input: Relation): Relation => mapExpressions(input, map);
  switch (relation.kind) {
    case 'table':
    case 'system':
      return relation;
    case 'values':
      return { ...relation, rows: relation.rows.map(all) };
    case 'function':
      return { ...relation, calls: all(relation.calls) };
    case 'filter':
      return { ...relation, input: within(relation.input), condition: map(relation.condition) };
    case 'extend': {
      const definitions = relation.definitions.map(({ column, value }) => ({ column, value: map(value) }));
      return { ...relation, input: within(relation.input), definitions };
    }
    case 'join': {
      const { left, right, condition } = relation;
      return { ...relation, left: within(left), right: within(right), condition: map(condition) };
    }
    case 'aggregate': {
      const aggregates = relation.aggregates.map((aggregate) => mapAggregate(aggregate, map));
      return { ...relation, input: within(relation.input), aggregates };
    }
    case 'rank':
    case 'sort':
      return { ...relation, input: within(relation.input) };
    case 'limit': {
      const { input, count, offset } = relation;
      return { ...relation, input: within(input), count: count && map(count), offset: offset && map(offset) };
    }
    case 'append': {
      const branches = relation.branches.map((each) => ({ relation: within(each.relation), values: all(each.values) }));
      return { ...relation, branches };
    }
  }
}
