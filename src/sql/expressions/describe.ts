import { isFloatType, isIntegerType } from '../../types/data-type.js';
import { DEFAULT_FORMAT_SETTINGS } from '../../types/format-settings.js';
import { typeName } from '../../types/type-names.js';
import { quoteLiteral } from '../parser/quote.js';
import { castToText } from './casts.js';
import { type Call, type Constant, constantValue, type Expression } from './expression.js';
import { OUTCOME } from './functions/outcome.js';

/** The expression as SQL, for EXPLAIN. */
export function describeExpression(expression: Expression, columnName: (index: number) => string): string {
  const args = expression.args.map((arg) => describeExpression(arg, columnName));
  const [first, ...rest] = args;
  switch (expression.kind) {
    case 'constant':
      return describeConstant(expression);
    case 'column':
      return columnName(expression.index);
    case 'parameter':
      return `$${expression.index + 1}`;
    case 'call':
      return describeCall(expression, args);
    case 'cast':
      return `${first}::${typeName(expression.type)}`;
    case 'compare':
      return `(${args.join(` ${expression.operator} `)})`;
    case 'any':
    case 'all':
      return `(${first} ${expression.operator} ${expression.kind.toUpperCase()} (${rest[0]}))`;
    case 'and':
    case 'or':
      return `(${args.join(` ${expression.kind.toUpperCase()} `)})`;
    case 'not':
      return `(NOT ${first})`;
    case 'isNull':
      return `(${first} IS NULL)`;
    case 'distinct':
      return `(${args.join(' IS DISTINCT FROM ')})`;
    case 'in':
      return `(${first} IN (${rest.join(', ')}))`;
    case 'case':
      return `CASE ${describeBranches(args)} END`;
    case 'switch':
      return `CASE ${first} ${describeBranches(rest)} END`;
    case 'coalesce':
      return `COALESCE(${args.join(', ')})`;
  }
}

function describeConstant(node: Constant): string {
  if (node.stored === null) return 'NULL';
  const { type } = node;
  const text = castToText(type, constantValue(node), DEFAULT_FORMAT_SETTINGS);
  const isBare = isIntegerType(type) || isFloatType(type) || type.kind === 'numeric' || type.kind === 'boolean';
  return isBare ? text : quoteLiteral(text);
}

function describeCall({ name, args: [first, second] }: Call, args: readonly string[]): string {
  if (name === OUTCOME) return args[0];
  if (name === 'ARRAY[]') return `ARRAY[${args.join(', ')}]`;
  if (name === '[]') return `${args[0]}[${args[1]}]`;
  if (name === '.' && first.type.kind === 'record' && second.kind === 'constant') {
    return `(${args[0]}).${first.type.fields[Number(second.stored)].name}`;
  }
  if (/^\w/.test(name)) return `${name}(${args.join(', ')})`;
  return `(${args.toSpliced(-1, 0, name === '~~' ? 'LIKE' : name === '~~*' ? 'ILIKE' : name).join(' ')})`;
}

function describeBranches(args: readonly string[]): string {
  return args.map((arg, i) => `${i === args.length - 1 ? 'ELSE' : i % 2 === 0 ? 'WHEN' : 'THEN'} ${arg}`).join(' ');
}
