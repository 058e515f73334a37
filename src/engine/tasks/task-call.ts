import { setImmediate } from 'node:timers/promises';
import type { SegmentStore } from '../../storage/segment-store.js';
import { LayeredView } from '../read/layered-view.js';
import type { Bulletin } from '../state/bulletin.js';
import type { Parcel } from '../threads/channel.js';
import type { Task, TaskContext, TaskOptions, TaskPool } from './task.js';
import { TimeSlice } from './time-slice.js';

/** A task to run, as plain data. */
export interface TaskCall {
  readonly moduleUrl: string;
  readonly exportName: string;
  readonly input: unknown;
}

export type TaskRunner = (call: Parcel<TaskCall>, signal: AbortSignal | undefined) => Promise<Parcel>;

export interface TaskEnvironment {
  readonly segments: SegmentStore;
  readonly scratchDirectory: string;
  readonly bulletin: Bulletin;
}

/** The typed face of a runner. */
export function poolOver(runner: TaskRunner, parallelism: number): TaskPool {
  return {
    parallelism,
    async run<Input, Output>({ moduleUrl, exportName }: Task<Input, Output>, input: Input, options: TaskOptions = {}) {
      const result = await runner(
        { content: { moduleUrl, exportName, input }, transfer: options.transfer ?? [] },
        options.signal,
      );
      return result.content as Output;
    },
  };
}

const modules = new Map<string, Record<string, Task<unknown, unknown>>>();

/** Runs a task on this thread. */
export async function runTask(
  { moduleUrl, exportName, input }: TaskCall,
  { segments, scratchDirectory, bulletin }: TaskEnvironment,
  signal: AbortSignal | undefined,
): Promise<Parcel> {
  const tasks = modules.get(moduleUrl) ?? (await import(moduleUrl));
  modules.set(moduleUrl, tasks);
  signal?.throwIfAborted();
  const slice = new TimeSlice(signal);
  const transfer = new Set<ArrayBuffer>();
  const context: TaskContext = {
    segments,
    scratchDirectory,
    openView: (shared) => LayeredView.open(shared, segments, bulletin),
    pause: () => slice.pause(),
    checkForInterrupts: () => signal?.throwIfAborted(),
    transfer: (buffer) => transfer.add(buffer),
  };
  return { content: await tasks[exportName].run(input, context), transfer: [...transfer] };
}

/** For an engine with no pool. It copies what a thread would copy, so that tasks behave the same. */
export function inlineRunner(environment: TaskEnvironment): TaskRunner {
  const copy = <T>(parcel: Parcel<T>): Parcel<T> => structuredClone(parcel, { transfer: [...parcel.transfer] });
  return async (call, signal) => {
    const { content } = copy(call);
    await setImmediate();
    return copy(await runTask(content, environment, signal));
  };
}
