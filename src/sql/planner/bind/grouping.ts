import { SqlError, SqlState } from '../../../types/sql-error.js';
import { fingerprint } from '../../expressions/analysis.js';
import { type ColumnReference, type Expression, rewrite } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import type { AggregateDefinition, Relation } from '../logical/relation.js';
import { isSubquery } from '../logical/subquery.js';
import { readsAny } from '../logical/traverse.js';
import type { CollectedCalls } from './calls.js';
import { bindExpression } from './expressions.js';
import { materialized, type Output } from './query.js';
import { findBareColumn, inClause, provides, qualifiedName, type Scope } from './scope.js';
import { findOutput } from './sorting.js';

/** An item of GROUP BY. Unlike in ORDER BY, a bare name means an input column before it means an output. */
export function bindGroup(
  node: ast.Expression,
  outputs: readonly Output[],
  calls: CollectedCalls,
  scope: Scope,
): Expression[] {
  if (node.kind === 'row') return node.items.flatMap((item) => bindGroup(item, outputs, calls, scope));
  const isInput = node.kind === 'column' && node.qualifier === undefined && findBareColumn(scope.names, node);
  const output = isInput ? undefined : findOutput(node, outputs, 'GROUP BY');
  if (output === undefined) return [bindExpression(node, inClause(scope, 'GROUP BY'))];
  const refusals = [
    [calls.aggregates, SqlState.groupingError, 'aggregate functions are not allowed in GROUP BY'],
    [calls.windows, SqlState.windowingError, 'window functions are not allowed in GROUP BY'],
    [calls.setFunctions, SqlState.featureNotSupported, 'a set-returning function in GROUP BY is not supported'],
  ] as const;
  for (const [entries, code, message] of refusals) {
    const columns = new Set([...entries.values()].map(({ column }) => column.index));
    if (readsAny(output.value, columns)) throw new SqlError(code, message, { position: output.position });
  }
  return [output.value];
}

/** Restates expressions over a query's rows as expressions over its groups. */
export class Grouping {
  private readonly input: Relation;
  private readonly groups = new Map<number, ColumnReference>();
  private readonly computed = new Map<string, ColumnReference>();

  constructor(
    input: Relation,
    values: readonly Expression[],
    private readonly scope: Scope,
  ) {
    const { relation, columns } = materialized(input, values, scope);
    this.input = relation;
    for (const [i, column] of columns.entries()) {
      this.groups.set(column.index, column);
      // A constant is the same in every row, and may yet be given a type.
      if (values[i].args.length > 0) this.computed.set(fingerprint(values[i]), column);
    }
  }

  restate(expression: Expression, inSubquery = false): Expression {
    return rewrite(expression, (node) => {
      if (node.kind === 'column') return this.checked(node, inSubquery);
      const group = this.computed.size > 0 ? this.computed.get(fingerprint(node)) : undefined;
      if (group !== undefined || !isSubquery(node)) return group;
      return { ...node, args: node.args.map((arg) => this.restate(arg, true)) };
    });
  }

  /** To be called when everything has been restated, since that can add groups. */
  relation(aggregates: readonly AggregateDefinition[]): Relation {
    return { kind: 'aggregate', input: this.input, groups: [...this.groups.values()], aggregates };
  }

  private checked(column: ColumnReference, inSubquery: boolean): ColumnReference {
    const { names } = this.scope;
    if (this.groups.has(column.index) || !provides(names, column.index)) return column;
    const source = names.sources.find(({ columns }) => columns.some(({ value }) => value.index === column.index));
    const key = source?.table?.table.key ?? [];
    // Grouping by a table's whole key fixes its other columns, so grouping by them too changes nothing.
    if (key.length > 0 && key.every((position) => this.groups.has(source?.columns[position].value.index ?? -1))) {
      this.groups.set(column.index, column);
      return column;
    }
    const named = (source ?? names).columns.find(({ value }) => value.index === column.index);
    const name = qualifiedName(source, named?.name ?? '?column?');
    const message = inSubquery
      ? `subquery uses ungrouped column "${name}" from outer query`
      : `column "${name}" must appear in the GROUP BY clause or be used in an aggregate function`;
    throw new SqlError(SqlState.groupingError, message, { position: this.scope.binder.positions.get(column) });
  }
}
