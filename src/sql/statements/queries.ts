import { compileLookup } from '../executor/point-lookup.js';
import { explainPlan } from '../planner/explain/explain.js';
import type { PlannedQuery, PlannedStatement } from '../planner/planned-statement.js';
import type { Command } from './command.js';
import { type PlanStatistics, runPlan } from './run-plan.js';
import { isStream, type Outcome, type StatementContext } from './statement-context.js';
import { runWrite } from './writes/run-write.js';

const NO_ROWS: Outcome = { tag: 'SELECT', rows: [] };

export function compileQuery(planned: PlannedQuery): Command['run'] {
  const lookUp = compileLookup(planned.plan);
  if (lookUp === undefined) return (context) => ({ tag: 'SELECT', rows: runPlan(context, planned.plan) });
  return ({ transaction, evaluation }) => {
    const row = lookUp(transaction.view(), evaluation);
    return row === undefined ? NO_ROWS : { tag: 'SELECT', rows: [row] };
  };
}

export async function runExplain(
  context: StatementContext,
  planned: PlannedStatement,
  analyze: boolean,
): Promise<Outcome> {
  const lines = analyze ? await analyzed(context, planned) : explainPlan(planned);
  return { tag: 'EXPLAIN', rows: lines.map((line) => [line]) };
}

async function analyzed(context: StatementContext, planned: PlannedStatement): Promise<string[]> {
  const statistics: PlanStatistics = new Map();
  const startMs = performance.now();
  const rows =
    planned.kind === 'query'
      ? runPlan(context, planned.plan, statistics)
      : (await runWrite(context, planned, statistics)).rows;
  if (rows !== undefined && isStream(rows)) while (!(await rows.next()).done);
  return [...explainPlan(planned, statistics), `Execution Time: ${(performance.now() - startMs).toFixed(3)} ms`];
}
