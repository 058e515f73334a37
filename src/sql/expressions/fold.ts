import type { Expression } from './expression.js';

/** Evaluates the parts that depend on nothing, and simplifies the logic around them. A part that fails stays. */
export declare function foldConstants(expression: Expression): Expression;
