import { setTimeout as sleep } from 'node:timers/promises';

/** A probe may start a process in a container, and must leave the processor to what it waits for. */
const POLL_MS = 500;

/** Calls `probe` until it finds no problem or the time is up, and returns the problem that is left. */
export async function waitOut(
  timeoutMs: number,
  probe: () => Promise<string | undefined>,
): Promise<string | undefined> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const problem = await probe();
    if (problem === undefined || performance.now() >= deadline) return problem;
    await sleep(POLL_MS);
  }
}
