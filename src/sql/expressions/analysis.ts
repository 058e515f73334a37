import type { Expression } from './expression.js';

/** Whether two evaluations on one row may differ, as with `random()`. */
export declare function isVolatile(expression: Expression): boolean;
/** Whether it has one value for the whole of an execution: it reads no column and is not volatile. */
export declare function isRowIndependent(expression: Expression): boolean;
/** Whether it can run on a pool thread, where there is no session. */
export declare function isParallelSafe(expression: Expression): boolean;
/** Whether it is null whenever any of its own arguments is. */
export declare function isStrict(expression: Expression): boolean;
/** A text that is equal for equal expressions. */
export declare function fingerprint(expression: Expression): string;
