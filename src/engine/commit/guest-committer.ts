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
/** Once commits have met, they go to the host for this long, where they share syncs. */
const CROWDED_MS = 20;

/**
 * Commits on a session's own thread. On a quick disk, waking the host and being woken by it takes as long as the sync.
 * It takes only a commit of a few rows that comes alone and plainly passes; the host decides on all others.
 */
export class GuestCommitter {
  private readonly log: GuestLog;
  private readonly baton: Baton;
  private readonly loan: Loan;
  private isGlancing = false;
  private crowdedUntilMs = 0;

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
    if (this.isGlancing) this.noteCrowd();
    const isLent = this.loan.roomEntries > 0 && this.log.tail.isSteady;
    return isPlain && isLent && !this.isCrowded ? this.commitIfAlone(request, signal) : this.askHost(request, signal);
  }

  private get isCrowded(): boolean {
    return performance.now() < this.crowdedUntilMs;
  }

  private noteCrowd(): void {
    this.crowdedUntilMs = performance.now() + CROWDED_MS;
  }

  /** One turn of the event loop shows whether others are about. A fault of ours ends the thread, and the host repairs what it leaves. */
  private commitIfAlone(request: CommitRequest, signal: AbortSignal | undefined): Promise<CommitOutcome> {
    this.isGlancing = true;
    return new Promise((resolve) => {
      setImmediate(() => {
        this.isGlancing = false;
        let outcome: Promise<CommitOutcome> | undefined;
        if (!this.isCrowded && this.baton.tryTakeAsGuest(this.guest.number)) {
          outcome = this.append(parseRequest(request));
          this.baton.release();
        } else {
          this.noteCrowd();
        }
        resolve(outcome ?? this.askHost(request, signal));
      });
    });
  }

  /** Undefined if it leaves the commit to the host. */
  private append(request: ParsedRequest): Promise<CommitOutcome> | undefined {
    const { loan, log } = this;
    if (loan.roomEntries <= 0 || request.snapshot < loan.changedAt) return undefined;
    const { memtables } = this.snapshots.current;
    const memtable = memtables[memtables.length - 1];
    const draft = new EntryDraft({ memtable, bytes: loan.roomBytes, entries: loan.roomEntries });
    // With only rows logged since the snapshot, all that validation could find is in the active memtable.
    if (draft.sealsFor(request) || meetsRecentRow(request, memtable)) return undefined;
    draft.add(request);
    const payload = draft.payload();
    try {
      if (!log.tryAppend(payload)) return undefined;
    } catch (error) {
      if (!isOutcomeUnknown(error)) throw error;
      loan.close();
      return Promise.reject(error);
    }
    const position = log.tail.head;
    for (const [treeId, record] of request.records) memtable.insert(treeId, position, request.view, record);
    loan.spend(draft.arenaBytes, payload.length);
    this.bulletin.position = position;
    return Promise.resolve('committed');
  }
}
