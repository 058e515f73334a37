import type { Row } from '../../../engine/write/transaction.js';
import { compileLookup } from '../../executor/point-lookup.js';
import { compileScalar } from '../../expressions/evaluate/scalar.js';
import type { Command } from '../command.js';
import type { StatementContext } from '../statement-context.js';
import { compileRowChange, type PlannedWrite } from './row-changes.js';
import { runWrite, writeTag } from './run-write.js';

/** Up to here a `values` list takes too little time to need a pause. */
const MAX_DIRECT_VALUES = 512;
const NO_ROW: Row = [];

/** A write of one row by its key, or of a few literal rows, runs on closures, with no vectors and no awaits. */
export function compileWrite(planned: PlannedWrite): Command['run'] {
  const planRows = compileFewRows(planned);
  if (planRows === undefined) return (context) => runWrite(context, planned);
  const change = compileRowChange(planned);
  const returning = planned.returning.map(compileScalar);
  const oneRowTag = writeTag(planned, 1);
  return (context) => {
    const rows: Row[] | undefined = returning.length > 0 ? [] : undefined;
    let rowCount = 0;
    for (const planRow of planRows(context)) {
      const row = change(context, planRow);
      if (row === undefined) continue;
      rowCount++;
      rows?.push(returning.map((value) => value(row, context.evaluation)));
    }
    const outcome = { tag: rowCount === 1 ? oneRowTag : writeTag(planned, rowCount), rows };
    return context.isAlone ? outcome : context.transaction.spillIfLarge().then(() => outcome);
  };
}

function compileFewRows(planned: PlannedWrite): ((context: StatementContext) => Row[]) | undefined {
  const { plan } = planned;
  const lookUp = compileLookup(plan);
  if (lookUp !== undefined) {
    return ({ transaction, evaluation }) => {
      const row = lookUp(transaction.view(), evaluation);
      return row === undefined ? [] : [row];
    };
  }
  if (planned.kind !== 'insert' || plan.kind !== 'values') return undefined;
  const mayMeetRowTwice = planned.onConflict?.kind === 'update';
  const valueCount = plan.rows.length * (plan.types.length + planned.table.indexes.length);
  if (plan.rows.length > 1 && (mayMeetRowTwice || valueCount > MAX_DIRECT_VALUES)) return undefined;
  const rows = plan.rows.map((row) => row.map(compileScalar));
  return ({ evaluation }) => rows.map((row) => row.map((value) => value(NO_ROW, evaluation)));
}
