import type { DataType } from '../../types/data-type.js';
import type { PlannedStatement } from '../planner/planned-statement.js';
import type { ResultColumn } from '../session/session-client.js';
import type { Outcome, StatementContext } from './statement-context.js';

/** A statement made ready to run. It belongs to no session, and stays right for as long as its catalog is current. */
export interface Command {
  readonly parameterTypes: readonly DataType[];
  readonly columns: readonly ResultColumn[] | undefined;
  /** What the planner made of it, if it has a plan. */
  readonly planned?: PlannedStatement;
  /** Gives no promise when it had no need to wait. */
  run(context: StatementContext): Outcome | Promise<Outcome>;
}
