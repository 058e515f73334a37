import { TreeLayout } from '../../engine/catalog/tree-layout.js';
import type { ReadView } from '../../engine/read/read-view.js';
import { ByteWriter } from '../../types/byte-writer.js';
import type { Value } from '../../types/value.js';
import type { EvaluationContext } from '../expressions/context.js';
import { compileScalar } from '../expressions/evaluate/scalar.js';
import { writeLookupKey } from '../planner/keys/key-ranges.js';
import type { LookupPlan, Plan } from '../planner/plan.js';

/** The one output row, if there is any. It belongs to no execution, so a cached plan can keep it. */
export type PointLookup = (view: ReadView, evaluation: EvaluationContext) => Value[] | undefined;

const NO_ROW: readonly Value[] = [];
const keyBuffer = new ByteWriter();

/** A way to run the plan with no vectors and no awaits, if it reads one row by its key. */
export function compileLookup(plan: LookupPlan): PointLookup;
export function compileLookup(plan: Plan): PointLookup | undefined;
export function compileLookup(plan: Plan): PointLookup | undefined {
  if (plan.kind !== 'lookup') return undefined;
  const { table, columns } = plan;
  const layout = TreeLayout.of(table);
  const key = plan.key.map(compileScalar);
  const filter = plan.filter && compileScalar(plan.filter);
  const outputs = plan.outputs.map(compileScalar);
  const outputsRowAsRead =
    outputs.length === columns.length &&
    plan.outputs.every((output, position) => output.kind === 'column' && output.index === position);

  return (view, evaluation) => {
    const values = key.map((part) => part(NO_ROW, evaluation));
    keyBuffer.length = 0;
    if (!writeLookupKey(keyBuffer, layout, plan.key, values)) return undefined;
    const row = view.read(table).get(keyBuffer.written(), columns);
    if (row === undefined || (filter !== null && filter(row, evaluation) !== true)) return undefined;
    return outputsRowAsRead ? row : outputs.map((output) => output(row, evaluation));
  };
}
