import type { TaskContext } from '../engine/tasks/task.js';

/** Two, so that a short task need not wait for the whole of a long one. */
const TURNS_PER_THREAD = 2;
const CANCEL_CHECK_MS = 20;

const waiting: (() => void)[] = [];
let turnsTaken = 0;

/**
 * Runs the part of a task that needs large buffers. Only a few such parts run on a thread at once, first
 * come first served, so that the pool's memory does not grow with the number of loads.
 */
export async function inTurn<T>(context: TaskContext, work: () => Promise<T>): Promise<T> {
  if (turnsTaken < TURNS_PER_THREAD) turnsTaken++;
  else await waitForTurn(context);
  try {
    return await work();
  } finally {
    passTurn();
  }
}

function passTurn(): void {
  const next = waiting.shift();
  if (next === undefined) turnsTaken--;
  else next();
}

function waitForTurn(context: TaskContext): Promise<void> {
  return new Promise((resolve, reject) => {
    const start = (): void => {
      clearInterval(watch);
      resolve();
    };
    const leave = (reason: unknown): void => {
      // If the turn came meanwhile, the work will meet the cancellation itself.
      if (!waiting.includes(start)) return;
      waiting.splice(waiting.indexOf(start), 1);
      clearInterval(watch);
      reject(reason);
    };
    const watch = setInterval(() => context.pause().catch(leave), CANCEL_CHECK_MS);
    waiting.push(start);
  });
}
