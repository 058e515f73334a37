import { BOOLEAN, type DataType, UNKNOWN } from '../../../types/data-type.js';
import { notSupported } from '../../../types/sql-error.js';
import { and, column, constant, contains, type Expression, isNull, not, or } from '../../expressions/expression.js';
import { numberLiteral } from '../../expressions/resolve/resolver.js';
import type * as ast from '../../parser/ast.js';
import { tooComplex } from '../logical/numbering.js';
import { at } from './binder.js';
import { bindCall, refuseSetFunctions } from './calls.js';
import { compareRows, pairUp } from './row-comparison.js';
import { findColumn, type Scope } from './scope.js';
import { bindQuantifiedSubquery, bindSubquery } from './subqueries.js';

/** Comparing rows repeats their items, so nested comparisons would double in size at each level. */
const MAX_ROW_ITEM_NODES = 1000;

/** A quoted literal, a null or a parameter keeps the type `unknown`, for the caller to settle. */
export function bindExpression(node: ast.Expression, scope: Scope): Expression {
  return at(node, () => bindNode(node, scope));
}

export function bindCondition(node: ast.Expression, scope: Scope, construct: string): Expression {
  return at(node, () => scope.binder.resolver.condition(bindNode(node, scope), construct));
}

/** The items of a row constructor, or else the one value. */
export function bindRow(node: ast.Expression, scope: Scope): Expression[] {
  if (node.kind !== 'row') return [bindExpression(node, scope)];
  return node.items.map((written) => {
    const item = bindExpression(written, scope);
    let size = 0;
    if (contains(item, () => ++size > MAX_ROW_ITEM_NODES)) throw tooComplex();
    return item;
  });
}

function bindNode(node: ast.Expression, scope: Scope): Expression {
  const { resolver } = scope.binder;
  switch (node.kind) {
    case 'null':
      return constant(UNKNOWN, null);
    case 'string':
      return constant(UNKNOWN, node.value);
    case 'boolean':
      return constant(BOOLEAN, node.value);
    case 'number':
      return numberLiteral(node.text);
    case 'parameter':
      return scope.binder.parameter(node.index);
    case 'column':
      return bindColumn(node, scope);
    case 'unary':
      return resolver.operator(node.operator, [bindExpression(node.operand, scope)]);
    case 'binary':
      if (node.left.kind === 'row' && node.left.items.length > 1 && node.right.kind === 'scalarSubquery') {
        throw notSupported('comparing a row with a subquery', { hint: 'Use "in", or "any" before the subquery.' });
      }
      return compareRows(resolver, node.operator, bindRow(node.left, scope), bindRow(node.right, scope));
    case 'and':
    case 'or': {
      scope.binder.numbering.countConditions(node.operands.length);
      const operands = node.operands.map((operand) => bindCondition(operand, scope, node.kind.toUpperCase()));
      return node.kind === 'and' ? and(operands) : or(operands);
    }
    case 'not':
      return not(bindCondition(node.operand, scope, 'NOT'));
    case 'is':
      return bindIsTest(node, scope);
    case 'isDistinct':
    case 'between':
    case 'inList':
    case 'like': {
      const test = bindNegatable(node, scope);
      return node.negated ? not(test) : test;
    }
    case 'quantifiedArray': {
      const [operand, array] = [bindExpression(node.operand, scope), bindExpression(node.array, scope)];
      return resolver.quantified(node.quantifier, node.operator, operand, array);
    }
    case 'quantifiedSubquery':
      return bindQuantifiedSubquery(node, scope);
    case 'scalarSubquery':
    case 'exists':
    case 'arraySubquery':
      return bindSubquery(node, scope);
    case 'case':
      return bindCase(node, scope);
    case 'cast': {
      const type = node.target;
      const operand = node.operand.kind === 'array' ? bindArray(node.operand, scope, type) : undefined;
      return resolver.cast(operand ?? bindExpression(node.operand, scope), type, 'explicit');
    }
    case 'call':
      return bindCall(node, scope);
    case 'array':
      return bindArray(node, scope);
    case 'row':
      throw notSupported('a row constructor outside a comparison');
    case 'subscript':
      return resolver.subscript(bindExpression(node.array, scope), bindExpression(node.index, scope));
    case 'field':
      return resolver.field(bindExpression(node.record, scope), node.name);
  }
}

function bindColumn(node: ast.ColumnReference, scope: Scope): Expression {
  const { value } = findColumn(scope, node);
  const { positions } = scope.binder;
  // A subquery passes on the outer column itself, whatever the number of its uses.
  if (scope.parent !== undefined) positions.set(value, node.position);
  if (scope.calls === undefined) return value;
  // A node of its own, by which a grouping error can find this use of the column.
  const use = column(value.type, value.index);
  positions.set(use, node.position);
  return use;
}

function bindIsTest({ operand, test, negated }: ast.IsTest, scope: Scope): Expression {
  if (test === 'null') return and(bindRow(operand, scope).map((item) => (negated ? not(isNull(item)) : isNull(item))));
  const result = scope.binder.resolver.is(bindExpression(operand, scope), test === 'unknown' ? null : test === 'true');
  return negated ? not(result) : result;
}

function bindNegatable(node: ast.IsDistinct | ast.Between | ast.InList | ast.Like, scope: Scope): Expression {
  const { resolver } = scope.binder;
  const bind = (part: ast.Expression): Expression => bindExpression(part, scope);
  switch (node.kind) {
    case 'isDistinct':
      return or(pairUp(bindRow(node.left, scope), bindRow(node.right, scope)).map((p) => resolver.distinctFrom(...p)));
    case 'between':
      return resolver.between(bind(node.operand), bind(node.low), bind(node.high), node.symmetric);
    case 'like': {
      const syntax = node.ignoreCase ? 'ilike' : 'like';
      return resolver.match(syntax, bind(node.operand), bind(node.pattern), node.escape && bind(node.escape));
    }
    case 'inList': {
      if (node.operand.kind !== 'row') return resolver.inList(bind(node.operand), node.items.map(bind));
      const operand = bindRow(node.operand, scope);
      scope.binder.numbering.countConditions(node.items.length * operand.length);
      return or(node.items.map((item) => compareRows(resolver, '=', operand, bindRow(item, scope))));
    }
  }
}

function bindCase({ operand, branches, otherwise }: ast.Case, scope: Scope): Expression {
  const bind = (part: ast.Expression): Expression => bindExpression(part, scope);
  scope.binder.numbering.countConditions(branches.length);
  const subject = operand && bind(operand);
  const bound = branches.map(({ when, result }) => ({ when: bind(when), result: bind(result) }));
  const choice = scope.binder.resolver.case(bound, otherwise && bind(otherwise), subject);
  refuseSetFunctions([choice], scope, 'CASE');
  return choice;
}

function bindArray({ items }: ast.Constructor, scope: Scope, type?: DataType): Expression {
  const elements = items.map((item) => bindExpression(item, scope));
  return scope.binder.resolver.array(elements, type?.kind === 'array' ? type : undefined);
}
