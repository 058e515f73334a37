import type { DataType } from '../../../types/data-type.js';
import { contains, type Expression, type Parameter } from '../../expressions/expression.js';
import type { Numbering } from './numbering.js';
import type { Relation } from './relation.js';
import { mapExpressions, outerColumnsOf, substitute } from './traverse.js';

/**
 * - `scalar`: `output` of the one row.
 * - `exists`: whether `output` is true for some row.
 * - `any`: the same with SQL's nulls, so null if it is true for no row and null for some.
 */
type SubqueryForm = 'scalar' | 'exists' | 'any';

export interface SubqueryBody {
  readonly relation: Relation;
  readonly output: Expression;
}

/**
 * A subquery within an expression, until the optimiser replaces it by a column or a parameter.
 *
 * It is like a function of what it takes from the enclosing query: `args` are the values for the columns `formals`.
 * Posing as a parameter makes it opaque to code that knows only expressions, which still sees and rewrites `args`.
 */
export interface Subquery extends Parameter, SubqueryBody {
  readonly form: SubqueryForm;
  readonly formals: readonly number[];
}

/** `operands` give the values of columns that `output` uses in their stead. */
export function subquery(
  numbering: Numbering,
  form: SubqueryForm,
  type: DataType,
  { relation, output }: SubqueryBody,
  operands?: ReadonlyMap<number, Expression>,
): Subquery {
  const formals = outerColumnsOf(relation, [output]);
  const args = formals.map((index) => operands?.get(index) ?? numbering.column(index));
  return { kind: 'parameter', type, args, index: -numbering.newId(), form, relation, output, formals };
}

export function isSubquery(expression: Expression): expression is Subquery {
  return expression.kind === 'parameter' && expression.index < 0;
}

export function hasSubquery(expression: Expression): boolean {
  return contains(expression, isSubquery);
}

/** The body with the values in the places of the formals. */
export function instantiate({ relation, output, formals }: Subquery, values: readonly Expression[]): SubqueryBody {
  if (formals.length === 0) return { relation, output };
  const actuals = new Map(formals.map((formal, i) => [formal, values[i]]));
  return {
    relation: mapExpressions(relation, (expression) => substitute(expression, actuals)),
    output: substitute(output, actuals),
  };
}
