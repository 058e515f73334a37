import { BIGINT } from '../../../types/data-type.js';
import { notSupported, SqlError, SqlState } from '../../../types/sql-error.js';
import { isVolatile } from '../../expressions/analysis.js';
import { constant, type Expression, TRUE } from '../../expressions/expression.js';
import { functionKind } from '../../expressions/functions/registry.js';
import type * as ast from '../../parser/ast.js';
import { ONE_ROW, type Relation } from '../logical/relation.js';
import { expressionsOf } from '../logical/traverse.js';
import { at } from './binder.js';
import { checkSchema, refuseAggregateSyntax } from './calls.js';
import { bindExpression } from './expressions.js';
import { bindJoin, joined, sideBySide } from './joins.js';
import { bindKeyJoin } from './key-joins.js';
import { type BoundQuery, bindQuery, materialized } from './query.js';
import {
  type BoundFrom,
  type CommonTable,
  inClause,
  type Namespace,
  NO_NAMES,
  nestedScope,
  type Scope,
  singleSource,
} from './scope.js';
import { bindTable, findVirtualTable, renamed } from './tables.js';

/** The items between commas, after `first` if there is one: the target of an update or a delete. */
export function bindFromList(items: readonly ast.FromItem[], scope: Scope, first?: BoundFrom): BoundFrom {
  let from = first;
  for (const item of items) {
    const next = bindFromItem(item, scope, from ?? NO_NAMES);
    if (from === undefined) from = next;
    else from = { ...sideBySide(from, next, item), relation: joined('inner', from, next, TRUE, item) };
  }
  return from ?? { ...NO_NAMES, relation: ONE_ROW };
}

/** `earlier` is what stands to the item's left, which only a function or a LATERAL subquery can see. */
export function bindFromItem(item: ast.FromItem, scope: Scope, earlier: Namespace): BoundFrom {
  switch (item.kind) {
    case 'table':
      return bindNamed(item, scope);
    case 'subquery': {
      const inner = nestedScope(inClause(scope, 'FROM', item.lateral ? earlier : NO_NAMES));
      return derivedTable(bindQuery(item.query, inner), item.alias, scope);
    }
    case 'function':
      return at(item, () => bindFunction(item, inClause(scope, 'functions in FROM', earlier)));
    case 'join':
      return bindJoin(item, scope, earlier);
    case 'keyJoin':
      return bindKeyJoin(item, scope);
  }
}

function bindNamed(item: ast.TableSource, scope: Scope): BoundFrom {
  const common = item.table.schema === undefined ? findCommonTable(item.table.name, scope) : undefined;
  const system = common === undefined ? findVirtualTable(item.table, scope) : undefined;
  if (item.useIndex !== undefined && (common ?? system) !== undefined) {
    const { position } = item.useIndex;
    throw new SqlError(SqlState.wrongObjectType, `"${item.table.name}" has no indexes`, { position });
  }
  if (common !== undefined) return bindCommonTable(common, item, scope);
  if (system === undefined) {
    const source = bindTable(item, scope);
    return singleSource(source.table, source);
  }
  const alias = item.alias?.name ?? system.name;
  const columns = system.columns.map(({ name, type }) => ({ name, value: scope.binder.numbering.newColumn(type) }));
  const relation: Relation = { kind: 'system', table: system, alias, columns: columns.map(({ value }) => value) };
  return singleSource(relation, { name: alias, columns: renamed(columns, item.alias) });
}

function findCommonTable(name: string, scope: Scope): CommonTable | undefined {
  let common = scope.commonTable;
  while (common !== undefined && common.definition.name !== name) common = common.scope.commonTable;
  return common;
}

/** A common table is planned anew for each use, as a derived table is, so conditions reach into it. */
function bindCommonTable(common: CommonTable, item: ast.TableSource, scope: Scope): BoundFrom {
  const { definition } = common;
  const { relation, columns } = derivedTable(bindQuery(definition.query, nestedScope(common.scope)), definition, scope);
  if (common.users.add(item).size > 1 && expressionsOf(relation).some(isVolatile)) {
    throw notSupported(`a second use of the WITH query "${definition.name}", which calls a volatile function,`, {
      position: item.position,
    });
  }
  return singleSource(relation, { name: item.alias?.name ?? definition.name, columns: renamed(columns, item.alias) });
}

function derivedTable(query: BoundQuery, alias: ast.Alias | undefined, scope: Scope): BoundFrom {
  const values = query.outputs.map(({ value }) => value);
  const { relation, columns } = materialized(query.relation, values, scope);
  const named = query.outputs.map(({ name }, i) => ({ name, value: columns[i] }));
  return singleSource(relation, { name: alias?.name, columns: renamed(named, alias) });
}

function bindFunction({ call: node, alias, withOrdinality, position }: ast.FunctionSource, scope: Scope): BoundFrom {
  const { numbering, resolver } = scope.binder;
  const name = alias?.name ?? node.name;
  const isSet = functionKind(node.name) === 'set';
  const call = isSet ? bindSetFunction(node, scope) : resolver.settle(bindExpression(node, scope));
  const [result, ordinal] = [numbering.newColumn(call.type), numbering.newColumn(BIGINT)];
  const columns = [result, ordinal];
  const relation: Relation = isSet
    ? { kind: 'function', calls: [call], alias: name, columns }
    : { kind: 'values', rows: [[call, constant(BIGINT, 1)]], columns };
  const outputs: { name: string; value: Expression }[] =
    call.type.kind === 'record'
      ? call.type.fields.map((field) => ({ name: field.name, value: resolver.field(result, field.name) }))
      : [{ name, value: result }];
  if (withOrdinality) outputs.push({ name: 'ordinality', value: ordinal });
  const query = { relation, outputs: outputs.map((output) => ({ ...output, position })) };
  return derivedTable(query, alias ?? { name, position, columns: [] }, scope);
}

function bindSetFunction(node: ast.Call, scope: Scope): Expression {
  checkSchema(node);
  refuseAggregateSyntax(node);
  const args = node.arguments.map((arg) => bindExpression(arg, scope));
  return scope.binder.resolver.setFunction(node.name, args);
}
