import type { TreeLayout } from '../../engine/catalog/tree-layout.js';
import { keyTaken } from '../../engine/write/constraint-errors.js';
import { SqlError } from '../../types/sql-error.js';

/** A report names this many rows, and counts the rest. */
export const MAX_EXAMPLES = 20;

/** A row whose key was taken. Plain data. */
export interface Duplicate {
  /** As in `(id, day)=(7, 2025-03-31)`. */
  readonly key: string;
  /** The unique index, unless it is the table's key that repeats. */
  readonly index?: string;
  /** Zero if the rows did not come from a file. */
  readonly line: number;
  /** Zero unless the other row is known to come from the same file. */
  readonly otherLine: number;
}

/** Worded as PostgreSQL words it. A statement that can say more does so from `duplicate`. */
export class DuplicateKeyError extends SqlError {
  constructor(
    layout: TreeLayout,
    readonly duplicate: Duplicate,
  ) {
    const { code, message, fields } = keyTaken(layout, duplicate.key);
    super(code, message, fields);
  }
}

/** What became of the rows that were given to a table. Plain data. */
export interface WriteTally {
  /** Rows that took the place of another, in the table or earlier in the input. */
  replacedCount: number;
  skippedCount: number;
  /** Some of the skipped rows, by line. */
  skipped: Duplicate[];
}

export function emptyTally(): WriteTally {
  return { replacedCount: 0, skippedCount: 0, skipped: [] };
}

/** Keeps the examples with the lowest lines, whatever order they are met in. `describe` is called only for those. */
export function tallySkipped(tally: WriteTally, line: number, describe: () => Duplicate): void {
  tally.skippedCount++;
  if (tally.skipped.length < MAX_EXAMPLES || line < tally.skipped[MAX_EXAMPLES - 1].line) keep(tally, [describe()]);
}

export function addTally(total: WriteTally, part: WriteTally): void {
  total.replacedCount += part.replacedCount;
  total.skippedCount += part.skippedCount;
  keep(total, part.skipped);
}

function keep(tally: WriteTally, examples: readonly Duplicate[]): void {
  tally.skipped = [...tally.skipped, ...examples].sort((a, b) => a.line - b.line).slice(0, MAX_EXAMPLES);
}
