/** A thread counts as held once a statement has kept it from its event loop for this long. */
const HELD_MS = 30;
/** It counts as free again after this long without such a stretch, since one costly batch tends to follow another. */
const FREE_MS = 50;

/** Tells the main thread while this one could not answer a new connection, which may have come to cancel. */
export class HoldReporter {
  private isHeld = false;
  private release: NodeJS.Timeout | undefined;

  constructor(private readonly report: (isHeld: boolean) => void) {}

  /** Call it every few milliseconds for as long as the event loop is kept waiting. */
  note(heldMs: number): void {
    if (heldMs < HELD_MS) return;
    if (!this.isHeld) this.report(true);
    this.isHeld = true;
    clearTimeout(this.release);
    this.release = setTimeout(() => {
      this.isHeld = false;
      this.report(false);
    }, FREE_MS);
  }
}
