import type { NodeStatistics, Plan } from '../plan.js';
import type { PlannedStatement } from '../planned-statement.js';
import { type Description, describePlan } from './describe-plan.js';

type Statistics = ReadonlyMap<number, NodeStatistics>;

const WRITES = { insert: 'Insert', update: 'Update', delete: 'Delete' } as const;

/** The lines of EXPLAIN. With the statistics of a run, they are those of EXPLAIN ANALYZE. */
export function explainPlan(statement: PlannedStatement, statistics?: Statistics): string[] {
  const root = describePlan(statement.plan);
  if (statement.kind === 'query') return linesOf(root, statistics, '', '');
  const isUpsert = statement.kind === 'insert' && statement.onConflict?.kind === 'replace';
  const title = `${isUpsert ? 'Upsert' : WRITES[statement.kind]} on ${statement.table.name}`;
  return [title, ...linesOf(root, statistics, '  ', '->  ')];
}

function linesOf(node: Description, statistics: Statistics | undefined, indent: string, arrow: string): string[] {
  const { plan, title, details, inputs } = node;
  const inner = `${indent}${' '.repeat(arrow.length)}  `;
  const measured = statistics === undefined ? '' : ` ${actualsOf(plan, statistics.get(plan.id))}`;
  const estimate = plan.kind === 'values' ? plan.rows.length : Math.round(plan.estimatedRows);
  return [
    `${indent}${arrow}${title}  (rows=${estimate})${measured}`,
    ...details.map((detail) => `${inner}${detail}`),
    ...inputs.flatMap((input) => linesOf(input, statistics, inner, '->  ')),
  ];
}

function actualsOf(plan: Plan, counts: NodeStatistics | undefined): string {
  if (counts === undefined) return '(never executed)';
  const parts = [`actual rows=${counts.rows}`];
  if (counts.runs > 1) parts.push(`runs=${counts.runs}`);
  if (plan.kind === 'scan' || counts.blocksRead > 0) parts.push(`blocks read=${counts.blocksRead}`);
  if (counts.blocksSkipped > 0) parts.push(`blocks skipped=${counts.blocksSkipped}`);
  if (counts.spilledBytes > 0) parts.push(`spilled=${Math.ceil(counts.spilledBytes / 1024)}kB`);
  return `(${parts.join(' ')})`;
}
