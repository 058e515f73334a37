import { internalTypeName } from '../../../types/type-names.js';
import type * as ast from '../../parser/ast.js';
import type { Binder } from './binder.js';

/** What PostgreSQL calls an item of a select list that has no alias. */
export function outputNameOf(node: ast.Expression, binder: Binder): string {
  const name = ownNameOf(node, binder);
  if (name !== undefined) return name;
  if (node.kind === 'cast') return internalTypeName(node.target.kind === 'array' ? node.target.element : node.target);
  return node.kind === 'case' ? 'case' : '?column?';
}

/** A name that shows through a cast or a CASE. */
function ownNameOf(node: ast.Expression, binder: Binder): string | undefined {
  switch (node.kind) {
    case 'column':
    case 'call':
    case 'field':
      return node.name;
    case 'cast':
      return ownNameOf(node.operand, binder);
    case 'subscript':
      return ownNameOf(node.array, binder);
    case 'case':
      return node.otherwise && ownNameOf(node.otherwise, binder);
    case 'scalarSubquery':
      return binder.subqueryNames.get(node);
    case 'exists':
      return 'exists';
    case 'array':
    case 'arraySubquery':
      return 'array';
    default:
      return undefined;
  }
}
