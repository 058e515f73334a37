import type { Expression } from './expression.js';

/** The expression as SQL, for EXPLAIN. */
export declare function describeExpression(expression: Expression, columnName: (index: number) => string): string;
