import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Print } from '../steps.js';

const CHUNK_BYTES = 1 << 16;
const FOLLOW_POLL_MS = 250;

/** Prints the last lines of a log, and with `follow` whatever comes after, also once the log has moved to a new file. */
export async function printLog(path: string, tailLines: number, follow: boolean, print: Print): Promise<void> {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  const decoder = new StringDecoder();
  let descriptor = openSync(path, 'r');
  let position = startOfTail(descriptor, tailLines, chunk);
  let unfinished = '';
  try {
    for (;;) {
      // Asked before the read, so that the old file's last lines are not missed.
      const current = statSync(path, { throwIfNoEntry: false });
      const count = readSync(descriptor, chunk, 0, CHUNK_BYTES, position);
      position += count;
      const lines = (unfinished + decoder.write(chunk.subarray(0, count))).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) print(line);
      if (count > 0) continue;
      if (!follow) return unfinished === '' ? undefined : print(unfinished);
      if (current !== undefined && current.ino !== fstatSync(descriptor).ino) {
        const next = openSync(path, 'r');
        closeSync(descriptor);
        [descriptor, position] = [next, 0];
      } else await sleep(FOLLOW_POLL_MS);
    }
  } finally {
    closeSync(descriptor);
  }
}

function startOfTail(descriptor: number, tailLines: number, chunk: Buffer): number {
  const { size } = fstatSync(descriptor);
  let remaining = tailLines;
  if (remaining === 0) return size;
  // The last byte ends the last line, so it starts none.
  for (let end = size - 1; end > 0; end -= CHUNK_BYTES) {
    const start = Math.max(0, end - CHUNK_BYTES);
    for (let at = readSync(descriptor, chunk, 0, end - start, start) - 1; at >= 0; at--) {
      if (chunk[at] === 0x0a && --remaining === 0) return start + at + 1;
    }
  }
  return 0;
}
