import { BIGINT } from '../../../types/data-type.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import type { ColumnReference, Expression } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import { type Definition, extended, type Relation } from '../logical/relation.js';
import { columnsDefined, columnsRead } from '../logical/traverse.js';
import { at } from './binder.js';
import { bindExpression } from './expressions.js';
import { inClause, type Namespace, NO_NAMES, nestedScope, provides, type Scope } from './scope.js';
import { bindSelect } from './select.js';
import { bindSetOperation, bindValues } from './set-operations.js';
import { sortOutputs } from './sorting.js';

export interface Output {
  readonly name: string;
  readonly value: Expression;
  readonly position: number;
}

/** The outputs are expressions over the relation, so none is computed for a row that a limit then drops. */
export interface BoundQuery {
  readonly relation: Relation;
  readonly outputs: readonly Output[];
}

/** A literal in the outputs may still lack a type, which a set operation or an insert can give it. */
export function bindQuery(query: ast.Query, outer: Scope): BoundQuery {
  const scope = seeingCommonTables(outer, query.with);
  const { body, orderBy } = query;
  if (body.kind === 'select') {
    const { names, ...bound } = bindSelect(body, orderBy, scope);
    return limited(bound, query, scope, names);
  }
  return limited(sortOutputs(bindBody(body, scope), query, scope), query, scope, NO_NAMES);
}

export function bindBody(body: ast.QueryBody, scope: Scope): BoundQuery {
  switch (body.kind) {
    case 'select':
      return bindSelect(body, [], scope);
    case 'values':
      return bindValues(body, scope);
    case 'setOperation':
      return bindSetOperation(body, scope);
    case 'query':
      return bindQuery(body, scope);
  }
}

export function seeingCommonTables(outer: Scope, definitions: readonly ast.CommonTable[]): Scope {
  return definitions.reduce((earlier, definition) => withCommonTable(earlier, definition, definitions), outer);
}

function withCommonTable(scope: Scope, definition: ast.CommonTable, all: readonly ast.CommonTable[]): Scope {
  const { name, position } = definition;
  if (all.find((other) => other.name === name) !== definition) {
    throw new SqlError(SqlState.duplicateAlias, `WITH query name "${name}" specified more than once`, { position });
  }
  // Each use binds it afresh. This is for the errors and the parameters of one that is never used.
  if (!scope.binder.checkedCommonTables.has(definition)) {
    scope.binder.checkedCommonTables.add(definition);
    settled(bindQuery(definition.query, nestedScope(scope)), scope);
  }
  return { ...scope, commonTable: { definition, scope, users: new Set() } };
}

function limited(bound: BoundQuery, { limit, offset }: ast.Query, scope: Scope, names: Namespace): BoundQuery {
  if (limit === undefined && offset === undefined) return bound;
  const count = bindRowCount(limit, inClause(scope, 'LIMIT', names));
  const skipped = bindRowCount(offset, inClause(scope, 'OFFSET', names));
  return { relation: { kind: 'limit', input: bound.relation, count, offset: skipped }, outputs: bound.outputs };
}

function bindRowCount(node: ast.Expression | undefined, scope: Scope): Expression | null {
  if (node === undefined) return null;
  const count = bindExpression(node, scope);
  return at(node, () => {
    if ([...columnsRead([count])].some((index) => provides(scope.names, index))) {
      throw new SqlError(SqlState.invalidColumnReference, `argument of ${scope.clause} must not contain variables`);
    }
    try {
      return scope.binder.resolver.cast(count, BIGINT, 'assignment');
    } catch (error) {
      if (count.type.kind === 'unknown') throw error;
      throw new SqlError(SqlState.datatypeMismatch, `argument of ${scope.clause} must be type bigint`);
    }
  });
}

/** Makes text of every output that still has no type. */
export function settled({ relation, outputs }: BoundQuery, { binder }: Scope): BoundQuery {
  if (outputs.every(({ value }) => value.type.kind !== 'unknown')) return { relation, outputs };
  return { relation, outputs: outputs.map((output) => ({ ...output, value: binder.resolver.settle(output.value) })) };
}

/** Makes a column of each value, computing those that are not columns of the relation already. */
export function materialized(
  input: Relation,
  values: readonly Expression[],
  { binder }: Scope,
): { readonly relation: Relation; readonly columns: readonly ColumnReference[] } {
  const inputs = columnsDefined(input);
  const definitions: Definition[] = [];
  const columns = values.map((value) => binder.numbering.columnFor(binder.resolver.settle(value), definitions, inputs));
  return { relation: extended(input, definitions), columns };
}
