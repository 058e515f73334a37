import { poll } from '../../../types/interrupts.js';
import type { HashJoinPlan, Plan, ScanPlan } from '../../planner/plan.js';

/** How many times dearer a row is when it leads to a search of another tree. */
const LOOKUP_WEIGHT = 16;

/** The path from a node down to the scan that drives it, along which rows flow one batch at a time. */
export interface Pipeline {
  readonly scan: ScanPlan;
  /** From the top down. */
  readonly hashJoins: readonly HashJoinPlan[];
  /** The work for one row of the scan, where a plain scan's is 1. */
  readonly weight: number;
  /** Whether it only passes the scan's rows on, which is cheaper than fetching them from another thread. */
  readonly isTrivial: boolean;
}

/** Undefined if the node cannot be run in pieces on pool threads. */
export function pipelineOf(plan: Plan): Pipeline | undefined {
  poll();
  if (!plan.parallel) return undefined;
  switch (plan.kind) {
    case 'scan':
      return { scan: plan, hashJoins: [], weight: 1, isTrivial: plan.filter === null };
    case 'project':
      return plan.expressions.every(({ kind }) => kind === 'column') ? pipelineOf(plan.input) : extend(plan.input, 1);
    case 'filter':
      return extend(plan.input, 1);
    case 'fetch':
    case 'apply':
      return extend(plan.input, LOOKUP_WEIGHT);
    case 'merge join':
      return extend(plan.left, 1);
    case 'lookup join':
      return extend(plan.left, LOOKUP_WEIGHT);
    case 'hash join': {
      const below = extend(plan.left, plan.leftKeys.length === 0 ? LOOKUP_WEIGHT : 1);
      return below && { ...below, hashJoins: [plan, ...below.hashJoins] };
    }
    default:
      return undefined;
  }
}

function extend(input: Plan, weight: number): Pipeline | undefined {
  const below = pipelineOf(input);
  return below && { ...below, weight: Math.max(below.weight, weight), isTrivial: false };
}
