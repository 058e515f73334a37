import { setTimeout as sleep } from 'node:timers/promises';

const HOLDER = 0;
const IS_HOST_WAITING = 1;
const WORD_COUNT = 2;

const NOBODY = 0;
const HOST = -1;
/** About as long as a guest keeps it while syncs are quick. */
const PATIENCE_MS = 1;

/** The right to append to the log and to write to the memtable: a lock in shared memory. Guests are numbered from 1. */
export class Baton {
  private readonly words: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(4 * WORD_COUNT)) {
    this.words = new Int32Array(buffer);
  }

  /** The host goes before any guest, and blocks its thread only briefly however long it must wait. */
  async takeAsHost(): Promise<void> {
    Atomics.store(this.words, IS_HOST_WAITING, 1);
    const holder = Atomics.load(this.words, HOLDER);
    if (holder !== NOBODY) Atomics.wait(this.words, HOLDER, holder, PATIENCE_MS);
    while (!this.takeIfFree(HOST)) await sleep(PATIENCE_MS);
    Atomics.store(this.words, IS_HOST_WAITING, 0);
  }

  /** A guest never waits. */
  tryTakeAsGuest(guest: number): boolean {
    return Atomics.load(this.words, IS_HOST_WAITING) === 0 && this.takeIfFree(guest);
  }

  isHeldBy(guest: number): boolean {
    return Atomics.load(this.words, HOLDER) === guest;
  }

  release(): void {
    Atomics.store(this.words, HOLDER, NOBODY);
    Atomics.notify(this.words, HOLDER);
  }

  private takeIfFree(taker: number): boolean {
    return Atomics.compareExchange(this.words, HOLDER, NOBODY, taker) === NOBODY;
  }
}
