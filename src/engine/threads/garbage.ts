// V8 knows nothing of the other threads or of a container's limit. It is in no hurry to collect buffers, or anything
// on an idle thread, so each thread would keep the garbage of its largest job until together they were killed.

import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Of the machine, or of the container if that has less. */
export const MEMORY_BYTES = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
const SHORTAGE_SHARE = 0.4;
/** A job may still be using its memory at the first of these. */
const TIDY_DELAYS_MS = [200, 1000, 2000];

let collector: (() => void) | undefined;
let tidying: NodeJS.Timeout | undefined;
let tidyCount = 0;

export function isMemoryShort(): boolean {
  return process.memoryUsage.rss() > MEMORY_BYTES * SHORTAGE_SHARE;
}

export function collectGarbage(): void {
  if (collector === undefined) setFlagsFromString('--expose-gc');
  collector ??= runInNewContext('gc') as () => void;
  collector();
}

/** Call it for a job that may leave much garbage. While there is memory to spare, nothing comes of it. */
export function tidySoon(): void {
  if (tidying !== undefined && tidyCount === 0) return;
  tidyCount = 0;
  scheduleTidy();
}

function scheduleTidy(): void {
  clearTimeout(tidying);
  tidying = setTimeout(() => {
    tidying = undefined;
    if (!isMemoryShort()) return;
    collectGarbage();
    if (++tidyCount < TIDY_DELAYS_MS.length) scheduleTidy();
  }, TIDY_DELAYS_MS[tidyCount]).unref();
}
