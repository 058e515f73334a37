import { constants, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';

/**
 * Opens a pipe to be read through the event loop, or gives undefined for anything else. Read as a file, it would
 * hold a thread for as long as its writer is silent, which no cancel can end and which keeps the process from exiting.
 */
export function openIfPipe(path: string): Socket | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isFIFO()) return undefined;
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  // Iterating reports an error, however early it came.
  return new Socket({ fd, writable: false }).on('error', () => undefined);
}
