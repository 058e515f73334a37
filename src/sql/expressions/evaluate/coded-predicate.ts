import { CodedVector, type Dictionary } from '../../../types/coded-vector.js';
import { copyFirst, fitsStage, kernels, STAGED_ROWS, stage } from '../../../types/stage.js';
import { rowNumbers } from '../../../types/vector-builder.js';
import type { Expression } from '../expression.js';
import type { Predicate, Request } from './predicates.js';
import { atLeast, extentOf, NO_ROWS } from './selection.js';

/**
 * Where `operand` is a coded column, tests the entries of its dictionary in place of the rows. `predicate` may read
 * no other column, and whether it fails may not depend on the value, since some entries are in no selected row.
 */
export function onCodes(operand: Expression, { present }: Request, predicate: Predicate): Predicate {
  if (operand.kind !== 'column') return predicate;
  let passed = NO_ROWS;
  const isWorthTesting = ({ count: entryCount }: Dictionary, rowCount: number): boolean =>
    entryCount < Math.min(rowCount, STAGED_ROWS);

  return (columns, rows, count, out) => {
    const column = columns[operand.index];
    if (!(column instanceof CodedVector) || !isWorthTesting(column.dictionary, count) || !fitsStage(rows, count)) {
      return predicate(columns, rows, count, out);
    }
    const { entries, count: entryCount } = column.dictionary;
    passed = atLeast(passed, entryCount);
    const passedCount = predicate(columns.with(operand.index, entries), rowNumbers(entryCount), entryCount, passed);
    if (passedCount === undefined) return undefined;

    present.find(column, column, rows, count);
    stage.bytes.fill(0, 0, entryCount);
    for (let i = 0; i < passedCount; i++) stage.bytes[passed[i]] = 1;
    copyFirst(extentOf(rows, count), column.codes, stage.codes);
    copyFirst(present.count, present.rows, stage.rows);
    const kept = kernels.selectFlaggedCodes(present.count);
    copyFirst(kept, stage.rows, out);
    return kept;
  };
}
