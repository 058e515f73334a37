// `key in (select …)` as a join with the subquery's distinct values. Unlike a semi join, that may start
// from the subquery and look the keys up.

import type { Table } from '../../../engine/catalog/schema.js';
import type { ColumnReference, Expression } from '../../expressions/expression.js';
import { orderedColumnOf } from '../../expressions/key-bounds.js';
import { type Definition, extended, type Relation, type TableRelation } from '../logical/relation.js';
import { instantiate, isSubquery } from '../logical/subquery.js';
import { columnsDefined, outerColumnsOf, readsOnly } from '../logical/traverse.js';
import { areInterchangeable, isPlain } from './conditions.js';
import type { JoinParts } from './join-graph.js';
import type { Optimizer } from './optimizer.js';

interface Membership {
  readonly column: ColumnReference;
  readonly relation: Relation;
  readonly value: Expression;
}

/** Whether the table, or one of its indexes, is sorted first by the column with this number. */
export function leadsTree({ table, columns }: TableRelation, column: number): boolean {
  return leadingPositions(table).some((position) => columns[position].index === column);
}

function leadingPositions({ key, indexes }: Table): number[] {
  return [...key.slice(0, 1), ...indexes.map((index) => index.columns[0].column)];
}

/** The table under any filters, if that is all that the relation is. */
export function tableUnder(relation: Relation): TableRelation | undefined {
  if (relation.kind === 'filter') return tableUnder(relation.input);
  return relation.kind === 'table' ? relation : undefined;
}

/** The parts of the condition, if it asks for a leading column of one of the tables among uncorrelated values. */
export function membershipOf(condition: Expression, relations: readonly Relation[]): Membership | undefined {
  if (!isSubquery(condition) || condition.form !== 'exists' || !condition.args.every(isPlain)) return undefined;
  const { relation, output } = instantiate(condition, condition.args);
  if (output.kind !== 'compare' || output.operator !== '=') return undefined;
  const column = orderedColumnOf(output.args[0]);
  const value = orderedColumnOf(output.args[1]) ?? output.args[1];
  if (column === undefined || !relations.some((each) => each.kind === 'table' && leadsTree(each, column.index))) {
    return undefined;
  }
  const isUncorrelated = outerColumnsOf(relation).length === 0 && readsOnly(value, columnsDefined(relation));
  return isUncorrelated && areInterchangeable(column.type, value.type) ? { column, relation, value } : undefined;
}

export function withSubqueriesAsInputs(optimizer: Optimizer, parts: JoinParts): JoinParts {
  if (parts.style !== undefined) return parts;
  const relations = [...parts.relations];
  const taken = new Set<Relation>();
  const conditions = parts.conditions.map((condition) => {
    const membership = membershipOf(condition, parts.relations);
    // A copy of a subquery shares its column numbers, so only one can become an input.
    if (membership === undefined || !isSubquery(condition) || taken.has(condition.relation)) return condition;
    taken.add(condition.relation);
    const definitions: Definition[] = [];
    const key = optimizer.numbering.columnFor(membership.value, definitions, columnsDefined(membership.relation));
    const input = extended(membership.relation, definitions);
    const table = tableUnder(input);
    const isDistinct = table?.table.key.length === 1 && table.columns[table.table.key[0]].index === key.index;
    relations.push(isDistinct ? input : { kind: 'aggregate', input, groups: [key], aggregates: [] });
    return optimizer.resolver.compare('=', membership.column, key);
  });
  return { ...parts, relations, conditions };
}
