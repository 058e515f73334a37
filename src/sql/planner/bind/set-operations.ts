import { BIGINT, BOOLEAN, type DataType } from '../../../types/data-type.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { and, type ColumnReference, constant, type Expression, not } from '../../expressions/expression.js';
import type * as ast from '../../parser/ast.js';
import { type AggregateDefinition, type Branch, filtered, type Relation } from '../logical/relation.js';
import { at } from './binder.js';
import { bindExpression } from './expressions.js';
import { type BoundQuery, bindBody } from './query.js';
import { inClause, type Scope } from './scope.js';

export function bindValues(node: ast.Values, outer: Scope): BoundQuery {
  const { resolver, numbering } = outer.binder;
  const scope = inClause(outer, 'VALUES');
  const written = node.rows.map((row) => row.map((item) => bindExpression(item, scope)));
  const columns = written[0].map((_, i) => {
    const types = written.map((row) => row[i].type);
    return numbering.newColumn(at(node.rows[0][i], () => resolver.commonType(types, 'VALUES')));
  });
  const rows = written.map((row, r) =>
    row.map((value, i) => at(node.rows[r][i], () => resolver.cast(value, columns[i].type, 'implicit'))),
  );
  return {
    relation: { kind: 'values', rows, columns },
    outputs: columns.map((value, i) => ({ name: `column${i + 1}`, value, position: node.position })),
  };
}

export function bindSetOperation(node: ast.SetOperation, scope: Scope): BoundQuery {
  // A long chain leans to the left. Walking down it in a loop keeps the stack flat.
  const chain = [node];
  for (let { left } = node; left.kind === 'setOperation'; left = left.left) chain.push(left);
  const first = bindBody(chain[chain.length - 1].left, scope);
  return chain.reduceRight((left, link) => combine(link, left, bindBody(link.right, scope), scope), first);
}

function combine(node: ast.SetOperation, left: BoundQuery, right: BoundQuery, scope: Scope): BoundQuery {
  const { resolver, numbering } = scope.binder;
  const construct = node.operator.toUpperCase();
  if (left.outputs.length !== right.outputs.length) {
    throw new SqlError(SqlState.syntaxError, `each ${construct} query must have the same number of columns`, {
      position: right.outputs[0]?.position,
    });
  }
  const types = right.outputs.map((output, i) =>
    at(output, () => resolver.commonType([left.outputs[i].value.type, output.value.type], construct)),
  );
  const [first, second] = [left, right].map((side) => branchOf(side, types, scope));
  const columns = types.map((type) => numbering.newColumn(type));
  const outputs = left.outputs.map((output, i) => ({ ...output, value: columns[i] }));
  if (node.operator !== 'union') return { relation: compareCounts(node, first, second, columns, scope), outputs };
  const branches = [first, second].flatMap((branch) => flattened(branch, node.all));
  const input: Relation = { kind: 'append', branches, columns };
  return { relation: node.all ? input : { kind: 'aggregate', input, groups: columns, aggregates: [] }, outputs };
}

function branchOf({ relation, outputs }: BoundQuery, types: readonly DataType[], { binder }: Scope): Branch {
  const values = outputs.map((output, i) => at(output, () => binder.resolver.cast(output.value, types[i], 'implicit')));
  return { relation, values };
}

/** The branches of a nested union can stand in for it, if no cast lies between and no duplicate would return. */
function flattened(branch: Branch, keepsDuplicates: boolean): readonly Branch[] {
  const { relation, values } = branch;
  const isDistinct = relation.kind === 'aggregate' && relation.aggregates.length === 0;
  const inner = isDistinct && !keepsDuplicates ? relation.input : relation;
  if (inner.kind !== 'append' || inner.columns.length !== values.length) return [branch];
  return values.every((value, i) => value === inner.columns[i]) ? inner.branches : [branch];
}

/** INTERSECT and EXCEPT: count how often each row occurs on each side, and keep it as often as the counts say. */
function compareCounts(
  { operator, all }: ast.SetOperation,
  left: Branch,
  right: Branch,
  columns: readonly ColumnReference[],
  { binder }: Scope,
): Relation {
  const { resolver, numbering } = binder;
  const isLeft = numbering.newColumn(BOOLEAN);
  const branches = [left, right].map((side) => ({
    ...side,
    values: [...side.values, constant(BOOLEAN, side === left)],
  }));
  const aggregates = [isLeft, not(isLeft)].map((filter): AggregateDefinition => {
    const call = { ...resolver.aggregate('count', []), filter };
    return { column: numbering.newColumn(BIGINT), call, distinct: false, orderBy: [] };
  });
  const input: Relation = { kind: 'append', branches, columns: [...columns, isLeft] };
  const counted: Relation = { kind: 'aggregate', input, groups: columns, aggregates };
  const [inLeft, inRight] = aggregates.map(({ column }) => column);
  if (!all) {
    const occurs = (count: Expression): Expression => resolver.compare('>', count, constant(BIGINT, 0));
    return filtered(counted, and([occurs(inLeft), operator === 'intersect' ? occurs(inRight) : not(occurs(inRight))]));
  }
  const counts = [inLeft, inRight];
  const copies = operator === 'intersect' ? resolver.call('least', counts) : resolver.operator('-', counts);
  const series: Relation = {
    kind: 'function',
    calls: [resolver.setFunction('generate_series', [constant(BIGINT, 1), copies])],
    alias: 'copies',
    columns: [numbering.newColumn(BIGINT), numbering.newColumn(BIGINT)],
  };
  return { kind: 'join', type: 'inner', left: counted, right: series, condition: and([]), lateral: true };
}
