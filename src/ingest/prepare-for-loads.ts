import { defineTask, type TaskPool } from '../engine/tasks/task.js';

/** The imports are dynamic so that the caller's own thread is spared them. */
export const importTasksTask = defineTask(import.meta.url, 'importTasksTask', async (): Promise<void> => {
  await Promise.all([import('./parse/parse-chunk-task.js'), import('./write/write-stripe-task.js')]);
});

/** Has each thread of an idle pool import the code of a load, which would otherwise hold up the first one. */
export async function prepareForLoads(pool: TaskPool): Promise<void> {
  await Promise.all(Array.from({ length: pool.parallelism }, () => pool.run(importTasksTask, undefined)));
}
