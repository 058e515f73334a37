import type { EvaluationContext } from '../context.js';
import type { Accumulator } from './accumulator.js';
import type { AggregateCall } from './aggregate-call.js';

export declare function createAccumulator(call: AggregateCall, context: EvaluationContext): Accumulator;
