import type { AggregatePlan } from '../../planner/plan.js';
import { type Batch, type BatchStream, sliceBatch } from '../batch.js';
import { type Operator, OWN_FEED } from '../operator.js';
import { type Runtime, statisticsOf } from '../runtime.js';
import { ChangeDetector } from '../vectors/change-detector.js';
import { ArgumentStage, needsStage } from './argument-stage.js';
import { Grouper } from './grouper.js';

/** Takes an aggregation's input in either of two forms, as it becomes available. */
export interface AggregateSink {
  addRows(batch: Batch): Promise<void>;
  /** Rows of `GroupTable.states`, from a pool thread that aggregated part of the input. */
  addStates(batch: Batch): Promise<void>;
}

/** Gives the whole of an aggregation's input to a sink. */
export type AggregateSource = (sink: AggregateSink) => Promise<void>;

export function sourceOf(input: Operator): AggregateSource {
  return async (sink) => {
    for await (const batch of input(OWN_FEED)) await sink.addRows(batch);
  };
}

export function hashAggregate(plan: AggregatePlan, source: AggregateSource, runtime: Runtime): Operator {
  const aggregator = new Aggregator(plan, runtime);
  return async function* (): BatchStream {
    try {
      await source(aggregator);
      yield* aggregator.drain();
    } finally {
      await aggregator.reset();
    }
  };
}

/** For input whose groups arrive one after another: each batch's finished groups are given at once. */
export function streamingAggregate(plan: AggregatePlan, input: Operator, runtime: Runtime): Operator {
  const aggregator = new Aggregator(plan, runtime);
  return async function* (): BatchStream {
    const groups = new ChangeDetector(plan.input.types, plan.groups);
    try {
      for await (const batch of input(OWN_FEED)) {
        const lastStart = groups.lastChange(batch);
        if (lastStart > 0) await aggregator.addRows(sliceBatch(batch, 0, lastStart));
        if (lastStart >= 0) yield* aggregator.drain();
        await aggregator.addRows(sliceBatch(batch, Math.max(lastStart, 0), batch.count));
      }
      yield* aggregator.drain();
    } finally {
      await aggregator.reset();
    }
  };
}

class Aggregator implements AggregateSink {
  private readonly grouper: Grouper;
  /** By the number of the aggregate, for those with DISTINCT or ORDER BY. */
  private readonly stages = new Map<number, ArgumentStage>();
  /** The numbers of the others. */
  private readonly direct: number[] = [];

  constructor(
    private readonly plan: AggregatePlan,
    runtime: Runtime,
  ) {
    for (const [number, aggregation] of plan.aggregates.entries()) {
      if (needsStage(aggregation)) this.stages.set(number, new ArgumentStage(plan, aggregation, runtime));
      else this.direct.push(number);
    }
    const calls = plan.aggregates.map(({ call }, number) => this.stages.get(number)?.call ?? call);
    this.grouper = new Grouper(runtime, statisticsOf(runtime, plan), plan.types.slice(0, plan.groups.length), calls);
  }

  async addRows(batch: Batch): Promise<void> {
    await this.grouper.update(batch, this.plan.groups, this.direct);
    for (const stage of this.stages.values()) await stage.add(batch);
  }

  addStates(batch: Batch): Promise<void> {
    return this.grouper.merge(batch);
  }

  /** Gives the groups so far, and forgets them. */
  async *drain(): BatchStream {
    const keyPositions = this.plan.groups.map((_, position) => position);
    for (const [number, stage] of this.stages) {
      for await (const batch of stage.drain()) await this.grouper.update(batch, keyPositions, [number]);
    }
    yield* this.grouper.drain();
  }

  async reset(): Promise<void> {
    for (const stage of this.stages.values()) await stage.reset();
    await this.grouper.reset();
  }
}
