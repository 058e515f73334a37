import { GuestLog } from '../../log/file/guest-log.js';
import { isOutcomeUnknown } from '../../log/unknown-outcome.js';
import type { HostServices } from '../host-services.js';
import type { Snapshots } from '../read/snapshots.js';
import type { Bulletin } from '../state/bulletin.js';
import { Baton } from './baton.js';
import type { CommitOutcome, CommitRequest } from './commit-request.js';
import { EntryDraft } from './entry-draft.js';
import type { GuestData } from './lender.js';
import { Loan } from './loan.js';
import { type ParsedRequest, parseRequest } from './parsed-request.js';
import { meetsRecentRow } from './validation.js';

/** A larger commit would hold its thread and the baton for longer than a trip to the host takes. */
const MAX_ROWS_BYTES = 16 * 1024;
const MAX_GATHERING_MS = 0.5;

interface WaitingCommit {
  readonly request: CommitRequest;
  readonly signal: AbortSignal | undefined;
  resolve(outcome: CommitOutcome | Promise<CommitOutcome>): void;
  reject(error: unknown): void;
}

/**
 * Group commit on a session's own thread. On a quick disk, waking the host and being woken by it takes
 * as long as the sync. It takes only commits of a few rows that plainly pass; the host decides on all others.
 */
export class GuestCommitter {
  private readonly log: GuestLog;
  private readonly baton: Baton;
  private readonly loan: Loan;
  private waiting: WaitingCommit[] = [];
  private isCrowded = false;

  constructor(
    private readonly guest: GuestData,
    private readonly bulletin: Bulletin,
    private readonly snapshots: Snapshots,
    private readonly askHost: HostServices['commit'],
  ) {
    this.log = new GuestLog(guest.pass);
    this.baton = new Baton(guest.baton);
    this.loan = new Loan(guest.loan);
  }

  commit(request: CommitRequest, signal?: AbortSignal): Promise<CommitOutcome> {
    const { structure, reservation, rows } = request;
    const isPlain = structure === undefined && reservation === undefined && rows.length <= MAX_ROWS_BYTES;
    if (!isPlain || this.loan.roomEntries <= 0 || !this.log.tail.isQuick) return this.askHost(request, signal);
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ request, signal, resolve, reject }) === 1) this.gather(performance.now());
    });
  }

  /** Lets the event loop turn for as long as each turn brings more commits to share the sync. */
  private gather(startedAtMs: number): void {
    const countBefore = this.waiting.length;
    setImmediate(() => {
      const isGrowing = this.waiting.length > countBefore || (countBefore === 1 && this.isCrowded);
      this.isCrowded = false;
      if (isGrowing && performance.now() - startedAtMs < MAX_GATHERING_MS) this.gather(startedAtMs);
      else this.takeTurn();
    });
  }

  /** A fault of ours ends the thread with the baton in hand, and the host repairs what it leaves. */
  private takeTurn(): void {
    let left = this.waiting;
    this.waiting = [];
    this.isCrowded = left.length > 1;
    if (this.baton.tryTakeAsGuest(this.guest.number)) {
      if (this.loan.roomEntries > 0) left = this.appendEntry(left);
      this.baton.release();
    }
    for (const { request, signal, resolve } of left) resolve(this.askHost(request, signal));
  }

  /** Returns the commits that it leaves to the host. */
  private appendEntry(commits: WaitingCommit[]): WaitingCommit[] {
    const { loan, log } = this;
    const { memtables } = this.snapshots.current;
    const memtable = memtables[memtables.length - 1];
    const draft = new EntryDraft({ memtable, bytes: loan.roomBytes, entries: loan.roomEntries });
    // With only rows logged since the snapshot, all that validation could find is in the active memtable.
    const passes = (request: ParsedRequest): boolean =>
      request.snapshot >= loan.changedAt && !meetsRecentRow(request, memtable);
    const taken: WaitingCommit[] = [];
    const left: WaitingCommit[] = [];
    for (const commit of commits) {
      const request = parseRequest(commit.request);
      const isTaken = draft.admits(request) && !draft.sealsFor(request) && passes(request);
      if (isTaken) draft.add(request);
      (isTaken ? taken : left).push(commit);
    }
    if (draft.isEmpty) return left;

    const payload = draft.payload();
    try {
      if (!log.tryAppend(payload)) return commits;
    } catch (error) {
      if (!isOutcomeUnknown(error)) throw error;
      loan.close();
      for (const commit of taken) commit.reject(error);
      return left;
    }
    const position = log.tail.head;
    for (const { view, records } of draft.requests) {
      for (const [treeId, record] of records) memtable.insert(treeId, position, view, record);
    }
    loan.spend(draft.arenaBytes, payload.length, taken.length);
    this.bulletin.position = position;
    for (const commit of taken) commit.resolve('committed');
    return left;
  }
}
