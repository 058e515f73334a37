import type { Plan } from '../planner/plan.js';
import type { BatchStream } from './batch.js';
import type { ExecutionContext } from './execution-context.js';

export declare function execute(plan: Plan, context: ExecutionContext): BatchStream;
