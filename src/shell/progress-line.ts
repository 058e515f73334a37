import type { LoadProgress } from '../client/options.js';

const BAR_WIDTH = 24;

function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(1);
}

/** One line that fits a terminal of `width` columns without wrapping. */
export function progressLine({ sentBytes, totalBytes }: LoadProgress, elapsedMs: number, width: number): string {
  const rate = `${megabytes((sentBytes * 1000) / Math.max(elapsedMs, 1))} MB/s`;
  if (!totalBytes) return `${megabytes(sentBytes)} MB sent, ${rate}`.slice(0, width - 1);
  const fraction = Math.min(sentBytes / totalBytes, 1);
  const bar = '#'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  const state = fraction < 1 ? rate : 'writing';
  return `[${bar}] ${Math.floor(fraction * 100)}% of ${megabytes(totalBytes)} MB, ${state}`.slice(0, width - 1);
}
