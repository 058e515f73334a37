import type { SegmentStore } from '../../storage/segment-store.js';
import type { Interruptible } from '../../types/interrupts.js';
import type { ReadView, SharedView } from '../read/read-view.js';

/** What a task may use on the thread that runs it. */
export interface TaskContext extends Interruptible {
  readonly segments: SegmentStore;
  /** A local directory for temporary files, emptied when the engine opens. */
  readonly scratchDirectory: string;
  /** The view's transaction must stay open until the task has ended. */
  openView(shared: SharedView): ReadView;
  /** Await this every few milliseconds: it gives other tasks a turn when due, and throws once cancelled. */
  pause(): Promise<void>;
  /** Moves a buffer of the task's result to the caller instead of copying it. */
  transfer(buffer: ArrayBuffer): void;
}

/** Work for a pool thread. Its input and output are plain data. */
export interface Task<Input, Output> {
  readonly moduleUrl: string;
  readonly exportName: string;
  run(input: Input, context: TaskContext): Output | Promise<Output>;
}

/** Use as `export const name = defineTask(import.meta.url, 'name', …)`: a pool thread imports the task by those two. */
export function defineTask<Input, Output>(
  moduleUrl: string,
  exportName: string,
  run: (input: Input, context: TaskContext) => Output | Promise<Output>,
): Task<Input, Output> {
  return { moduleUrl, exportName, run };
}

export interface TaskOptions {
  /** Once aborted, the task's next `pause` throws, and `run` rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Buffers of the input to move instead of copy. */
  readonly transfer?: readonly ArrayBuffer[];
}

export interface TaskPool {
  /** How many tasks make progress at once. To keep the pool busy, have about twice as many under way. */
  readonly parallelism: number;
  /** Settles only when the task has stopped, also after an abort. A SqlError crosses threads intact. */
  run<Input, Output>(task: Task<Input, Output>, input: Input, options?: TaskOptions): Promise<Output>;
}
