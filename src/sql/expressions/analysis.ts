import { asBuffer } from '../../types/bytea.js';
import { isTextType } from '../../types/data-type.js';
import { poll } from '../../types/interrupts.js';
import type { StoredValue } from '../../types/value.js';
import { castReads } from './casts.js';
import { contains, type Expression } from './expression.js';
import type { Traits } from './functions/definition.js';
import { definitionOf } from './functions/registry.js';

/** The traits of the node itself, whatever its arguments. */
export function traitsOf(node: Expression): Traits {
  if (node.kind === 'call') return definitionOf(node);
  return node.kind === 'cast' ? { reads: castReads(node) } : {};
}

function isVolatileNode(node: Expression): boolean {
  return node.kind === 'call' && definitionOf(node).isVolatile === true;
}

/** Whether two evaluations on one row may differ, as with `random()`. */
export function isVolatile(expression: Expression): boolean {
  return contains(expression, isVolatileNode);
}

/** Whether it has one value for the whole of an execution: it reads no column and is not volatile. */
export function isRowIndependent(expression: Expression): boolean {
  return !contains(expression, (node) => node.kind === 'column' || isVolatileNode(node));
}

/** Whether it can run on a pool thread, where there is no session. */
export function isParallelSafe(expression: Expression): boolean {
  return !contains(expression, (node) => traitsOf(node).reads === 'session');
}

const DIVISIONS = /^(\/|%|mod|div)$/;
const PARTIAL_FUNCTIONS = /^(sqrt|ln|log|log10|\^|pow|power|asin|acos|chr|decode|to_date|to_timestamp|make_\w+)$/;

/** Whether ordinary values can make it fail, as zero does a division. Overflow does not count. */
export function isPartial(expression: Expression): boolean {
  return contains(expression, (node) => {
    const { type, args } = node;
    if (node.kind === 'cast') return isTextType(args[0].type) && !isTextType(type);
    if (node.kind !== 'call') return false;
    return DIVISIONS.test(node.name) ? !isRowIndependent(args[1]) : PARTIAL_FUNCTIONS.test(node.name);
  });
}

/** Whether it is null whenever any of its own arguments is. */
export function isStrict(expression: Expression): boolean {
  if (expression.kind === 'call') return definitionOf(expression).acceptsNulls === undefined;
  return expression.kind === 'cast' || expression.kind === 'compare' || expression.kind === 'not';
}

/** A text that is equal for equal expressions. */
export function fingerprint(expression: Expression): string {
  const text = `${expression.kind}:${ownDetails(expression)}(${expression.args.map(fingerprint).join(',')})`;
  poll(text.length);
  return text;
}

function storedText(stored: StoredValue): string {
  if (typeof stored === 'string') return JSON.stringify(stored);
  if (stored instanceof Uint8Array) return `x${asBuffer(stored).toString('hex')}`;
  return Object.is(stored, -0) ? '-0' : String(stored);
}

function ownDetails(node: Expression): string | number {
  switch (node.kind) {
    case 'column':
    case 'parameter':
      return node.index;
    case 'constant':
      return `${JSON.stringify(node.type)}${storedText(node.stored)}`;
    case 'call':
      return `${node.name} ${node.overload}`;
    case 'cast':
      // Only text is treated differently by an explicit cast.
      return `${JSON.stringify(node.type)}${node.explicit && 'maxLength' in node.type}`;
    case 'compare':
    case 'any':
    case 'all':
      return node.operator;
    default:
      return '';
  }
}
