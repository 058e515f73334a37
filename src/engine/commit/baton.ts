import { setTimeout as sleep } from 'node:timers/promises';

const HOLDER = 0;
/** The one guest that may wait. Any more go to the host, which puts them all in one entry. */
const NEXT_GUEST = 1;
const IS_HOST_WAITING = 2;
/** A count of the times that it was put down, for waiters to sleep on. */
const RELEASES = 3;
const WORD_COUNT = 4;

const NOBODY = 0;
const HOST = -1;
/** About as long as a holder can keep it while syncs are quick. */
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
    if (!this.takeWithinPatience(HOST)) while (!this.takeIfFree(HOST)) await sleep(PATIENCE_MS);
    Atomics.store(this.words, IS_HOST_WAITING, 0);
  }

  tryTakeAsGuest(guest: number): boolean {
    if (this.takeIfFree(guest)) return true;
    if (Atomics.compareExchange(this.words, NEXT_GUEST, NOBODY, guest) !== NOBODY) return false;
    const isTaken = this.takeWithinPatience(guest);
    Atomics.store(this.words, NEXT_GUEST, NOBODY);
    return isTaken;
  }

  release(): void {
    Atomics.store(this.words, HOLDER, NOBODY);
    Atomics.add(this.words, RELEASES, 1);
    Atomics.notify(this.words, RELEASES);
  }

  /** For a guest whose thread has ended. True if it has the baton, which the caller must then release. */
  forget(guest: number): boolean {
    Atomics.compareExchange(this.words, NEXT_GUEST, guest, NOBODY);
    return Atomics.load(this.words, HOLDER) === guest;
  }

  private takeIfFree(taker: number): boolean {
    if (taker !== HOST && Atomics.load(this.words, IS_HOST_WAITING) === 1) return false;
    return Atomics.compareExchange(this.words, HOLDER, NOBODY, taker) === NOBODY;
  }

  private takeWithinPatience(taker: number): boolean {
    for (const endMs = performance.now() + PATIENCE_MS; ; ) {
      const releases = Atomics.load(this.words, RELEASES);
      if (this.takeIfFree(taker)) return true;
      const remainingMs = endMs - performance.now();
      if (remainingMs <= 0) return false;
      Atomics.wait(this.words, RELEASES, releases, remainingMs);
    }
  }
}
