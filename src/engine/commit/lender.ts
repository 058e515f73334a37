import type { GuestPass } from '../../log/commit-log.js';
import type { Follower } from '../state/follower.js';
import { encodePayload } from '../state/serialization.js';
import { Baton } from './baton.js';
import type { MemtableRoom } from './entry-draft.js';
import { Loan } from './loan.js';

/** What a `GuestCommitter` is made from. Plain data. */
export interface GuestData {
  readonly number: number;
  readonly pass: GuestPass;
  readonly baton: SharedArrayBuffer;
  readonly loan: SharedArrayBuffer;
}

/** The host's side of letting other threads commit by themselves, between its own entries. */
export class Lender {
  private readonly baton = new Baton();
  private readonly loan = new Loan();
  private guestCount = 0;
  private needsRepair = false;

  /** `onAbandoned` must see to it that `recall` is called soon. */
  constructor(
    private readonly follower: Follower,
    private readonly onAbandoned: () => void,
  ) {}

  get commitCount(): number {
    return this.loan.commitCount;
  }

  /** Undefined if the log takes no guests. */
  invite(): GuestData | undefined {
    const pass = this.follower.log.guestPass;
    return pass && { number: ++this.guestCount, pass, baton: this.baton.buffer, loan: this.loan.buffer };
  }

  /** Call it once the guest's thread has ended, which it may have done at any point of a commit. */
  forget({ number }: GuestData): void {
    if (!this.baton.isHeldBy(number)) return;
    this.needsRepair = true;
    this.loan.close();
    this.baton.release();
    this.onAbandoned();
  }

  /** Takes the baton, and brings the replica up with what guests have committed. Even if it throws, `lend` must follow. */
  async recall(): Promise<void> {
    await this.baton.takeAsHost();
    const { replica, publisher } = this.follower;
    replica.advance(publisher.bulletin.position, this.loan.takeLogBytes());
    if (this.needsRepair) await this.repair();
  }

  /** Puts the baton down. With no room, guests bring their commits to the host. */
  lend(room: MemtableRoom | undefined): void {
    if (room === undefined || this.needsRepair) this.loan.close();
    // The other half is for applying an entry a second time, in a repair.
    else this.loan.open(room.bytes / 2, room.entries, this.follower.replica.changedAt);
    this.baton.release();
  }

  /**
   * Applies the lost guest's entry if it was durable, and writes over it if it was not. Some of its rows may
   * then be in the memtable twice, which readers do not mind. But replaying the log would fill
   * that memtable differently, so it takes no more.
   */
  private async repair(): Promise<void> {
    const { follower } = this;
    const seal = encodePayload([{ kind: 'seal' }], []);
    while (this.needsRepair) this.needsRepair = !(await follower.append(follower.replica.position, seal));
  }
}
