import { BIGINT } from '../../../types/data-type.js';
import { notSupported } from '../../../types/sql-error.js';
import { column, constant, type Expression, rewrite } from '../../expressions/expression.js';
import { foldConstants } from '../../expressions/fold.js';
import type * as ast from '../../parser/ast.js';
import { filtered, type Relation } from '../logical/relation.js';
import { isSubquery } from '../logical/subquery.js';
import type { ConflictAction, OutputColumn } from '../planned-statement.js';
import { bindAssignments } from './assignments.js';
import { bindFromList } from './from.js';
import { type BoundFrom, inClause, type Scope, singleSource } from './scope.js';
import { bindSelectList, withWhere } from './select.js';
import { ASCENDING } from './sorting.js';
import { bindTable, type TableSource } from './tables.js';

export interface BoundWrite {
  readonly target: TableSource;
  readonly relation: Relation;
  /** What the statement's runner takes from each row of the relation. */
  readonly values: readonly Expression[];
  readonly returning: readonly Expression[];
  readonly columns: readonly OutputColumn[] | null;
  readonly onConflict: ConflictAction | null;
}

export function bindUpdateOrDelete(statement: ast.Update | ast.Delete, root: Scope): BoundWrite {
  const target = bindTable(statement.target, root);
  const others = statement.kind === 'update' ? statement.from : statement.using;
  const from = bindFromList(others, root, singleSource(target.table, target));
  const scope = inClause(root, statement.kind.toUpperCase(), from);
  const { table, columns } = target.table;
  const rowKey = columns[table.columns.length];
  const matches = withWhere(from.relation, statement.where, scope);
  const updated = statement.kind === 'update' ? bindAssignments(statement.assignments, table, columns, scope) : [];
  return {
    target,
    relation: others.length === 0 ? matches : firstMatches(matches, rowKey.index, scope),
    values: [rowKey, ...columns.slice(0, -1), ...updated],
    onConflict: null,
    ...bindReturning(statement.returning, target, from, root),
  };
}

/** A row that joins with several others is written once, with any one of them. */
function firstMatches(input: Relation, rowKey: number, { binder }: Scope): Relation {
  const number = binder.numbering.newColumn(BIGINT);
  const partition = [{ column: rowKey, ...ASCENDING }];
  const ranked: Relation = { kind: 'rank', input, function: 'row_number', column: number, partition, order: [] };
  return filtered(ranked, binder.resolver.compare('=', number, constant(BIGINT, 1)));
}

export function bindReturning(
  items: readonly ast.SelectItem[],
  target: TableSource,
  names: BoundFrom,
  root: Scope,
): Pick<BoundWrite, 'returning' | 'columns'> {
  if (items.length === 0) return { returning: [], columns: null };
  const outputs = bindSelectList(items, inClause(root, 'RETURNING', names));
  const returning = outputs.map(({ value }) => overRows(root.binder.resolver.settle(value), [target], 'RETURNING'));
  return { returning, columns: outputs.map(({ name }, i) => ({ name, type: returning[i].type })) };
}

/** Restates an expression over rows of the tables put end to end, for the statement's runner to evaluate. */
export function overRows(expression: Expression, sources: readonly TableSource[], clause: string): Expression {
  const indexes = sources.flatMap(({ columns }) => columns.map(({ value }) => value.index));
  const restated = rewrite(expression, (node) => {
    if (isSubquery(node)) throw notSupported(`a subquery in ${clause}`);
    if (node.kind !== 'column') return undefined;
    if (!indexes.includes(node.index)) throw notSupported(`a column of another table in ${clause}`);
    return column(node.type, indexes.indexOf(node.index));
  });
  return foldConstants(restated);
}
