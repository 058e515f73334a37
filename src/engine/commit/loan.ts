const ROOM_BYTES = 0;
const ROOM_ENTRIES = 1;
const CHANGED_AT = 2;
const LOG_BYTES = 3;
const COMMIT_COUNT = 4;
const NUMBER_COUNT = 5;

/** What the host lets guests add to the log, and what they have added. It is shared, and only the baton's holder changes it. */
export class Loan {
  private readonly numbers: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(8 * NUMBER_COUNT)) {
    this.numbers = new Float64Array(buffer);
  }

  /** Of the active memtable. */
  get roomBytes(): number {
    return this.numbers[ROOM_BYTES];
  }

  /** Zero when nothing is lent. */
  get roomEntries(): number {
    return this.numbers[ROOM_ENTRIES];
  }

  /** Every entry after this position held only rows. */
  get changedAt(): number {
    return this.numbers[CHANGED_AT];
  }

  /** Of all guests, ever. */
  get commitCount(): number {
    return this.numbers[COMMIT_COUNT];
  }

  open(roomBytes: number, roomEntries: number, changedAt: number): void {
    this.numbers[ROOM_BYTES] = roomBytes;
    this.numbers[ROOM_ENTRIES] = roomEntries;
    this.numbers[CHANGED_AT] = changedAt;
  }

  close(): void {
    this.numbers[ROOM_ENTRIES] = 0;
  }

  /** Accounts for one commit. */
  spend(arenaBytes: number, logBytes: number): void {
    this.numbers[ROOM_BYTES] -= arenaBytes;
    this.numbers[ROOM_ENTRIES]--;
    this.numbers[LOG_BYTES] += logBytes;
    this.numbers[COMMIT_COUNT]++;
  }

  /** The size of the guests' entries since the last call. */
  takeLogBytes(): number {
    const logBytes = this.numbers[LOG_BYTES];
    this.numbers[LOG_BYTES] = 0;
    return logBytes;
  }
}
