import { isOutcomeUnknown } from '../../log/unknown-outcome.js';
import type { SegmentStore } from '../../storage/segment-store.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Follower } from '../state/follower.js';
import { applyChange, type Change, type State } from '../state/state.js';
import type { CommitOutcome, CommitRequest } from './commit-request.js';
import { EntryDraft, type MemtableRoom, memtableRoom } from './entry-draft.js';
import { Lender } from './lender.js';
import { type ParsedRequest, parseRequest } from './parsed-request.js';
import { validate } from './validation.js';

interface Waiter<T> {
  resolve(result: T): void;
  reject(error: unknown): void;
}

interface WaitingCommit extends Waiter<CommitOutcome> {
  readonly request: ParsedRequest;
  /** The reservations on its tables when it arrived. It waits only for those, so it cannot starve either. */
  readonly behind: readonly string[];
  /** Asked for only if the commit is held back. */
  readonly signal: () => AbortSignal | undefined;
  isHeld: boolean;
}

/** Changes made by the engine itself. `decide` sees the state that they would follow, and may decline with none. */
interface WaitingProposal extends Waiter<boolean> {
  decide(state: State): readonly Change[];
}

export interface CommitterOptions {
  readonly memtableBytes: number;
  /** Whether maintenance is so far behind that this commit must wait. It throws if waiting is hopeless. */
  mustWait(treeIds: readonly number[], sealsMemtable: boolean): boolean;
}

/**
 * Group commit. It validates what is waiting against the head, appends it as one entry, and answers
 * once that is durable and visible. If another server moved the head, it catches up and starts again.
 */
export class Committer {
  readonly lender: Lender;
  conflictCount = 0;
  /** Why the last append failed, if it did. */
  failure: Error | undefined;
  private ownCommitCount = 0;
  private commits: WaitingCommit[] = [];
  private proposals: WaitingProposal[] = [];
  private round: Promise<void> | undefined;
  private isDue = false;
  private isClosed = false;

  constructor(
    private readonly follower: Follower,
    private readonly store: SegmentStore,
    private readonly options: CommitterOptions,
  ) {
    this.lender = new Lender(follower, () => this.wake());
  }

  get commitCount(): number {
    return this.ownCommitCount + this.lender.commitCount;
  }

  get waitingCount(): number {
    return this.commits.length;
  }

  /** An abort withdraws the request if it is being held back. */
  commit(request: CommitRequest, signal: () => AbortSignal | undefined): Promise<CommitOutcome> {
    return new Promise((resolve, reject) => {
      const parsed = parseRequest(request);
      const behind = this.reservationsAhead(parsed);
      this.commits.push({ request: parsed, behind, signal, isHeld: false, resolve, reject });
      this.wake();
    });
  }

  /** Resolves with whether `decide` gave changes, once they are durable. */
  propose(decide: (state: State) => readonly Change[]): Promise<boolean> {
    return new Promise((resolve, reject) => {
      this.proposals.push({ decide, resolve, reject });
      this.wake();
    });
  }

  /** Looks at what is waiting again. The delay of one turn lets the requests that have already arrived join in. */
  wake(): void {
    this.isDue = true;
    this.round ??= new Promise((resolve) => setImmediate(resolve))
      .then(() => this.takeTurn())
      .then(() => {
        this.round = undefined;
        if (this.isDue && this.commits.length + this.proposals.length > 0) this.wake();
      });
  }

  /** Fails the commits that are waiting, when there is no telling how long they would. */
  failWaiting(error: unknown): void {
    for (const commit of this.commits.splice(0)) commit.reject(error);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.wake();
    while (this.round !== undefined) await this.round;
  }

  private async takeTurn(): Promise<void> {
    const { follower, lender } = this;
    try {
      await lender.recall();
      await this.appendEntry();
    } catch (error) {
      this.failure = error as Error;
      for (const waiter of [...this.commits.splice(0), ...this.proposals.splice(0)]) waiter.reject(error);
    }
    // Guests must not overtake a commit that is being held back, nor write when the host would not.
    const { members, reservations } = follower.replica.state;
    const isHealthy = !this.isClosed && this.failure === undefined && members.includes(follower.server);
    const isFree = reservations.length === 0 && !this.commits.some(({ isHeld }) => isHeld);
    lender.lend(isHealthy && isFree ? this.memtableRoom() : undefined);
  }

  private memtableRoom(): MemtableRoom | undefined {
    return memtableRoom(this.follower.replica, this.options.memtableBytes);
  }

  private async appendEntry(): Promise<void> {
    this.isDue = false;
    const { replica } = this.follower;
    const draft = new EntryDraft(this.memtableRoom());
    const proposals = this.takeProposals(draft);
    const commits = this.takeCommits(draft);
    if (draft.isEmpty) return;
    this.isDue = true;
    try {
      const isAppended = await this.follower.append(replica.position, draft.payload());
      this.failure = undefined;
      if (isAppended) {
        this.ownCommitCount += commits.length;
        for (const commit of commits) commit.resolve('committed');
        for (const proposal of proposals) proposal.resolve(true);
      } else {
        this.commits.unshift(...commits);
        this.proposals.unshift(...proposals);
      }
    } catch (error) {
      this.failure = error as Error;
      for (const waiter of [...commits, ...proposals]) waiter.reject(error);
    }
  }

  private takeProposals(draft: EntryDraft): WaitingProposal[] {
    const taken: WaitingProposal[] = [];
    let { state } = this.follower.replica;
    for (const proposal of this.proposals.splice(0)) {
      const changes = this.isClosed ? [] : proposal.decide(state);
      for (const change of changes) state = applyChange(state, change, this.follower.replica.position + 1);
      draft.changes.push(...changes);
      if (changes.length > 0) taken.push(proposal);
      else proposal.resolve(false);
    }
    return taken;
  }

  private takeCommits(draft: EntryDraft): WaitingCommit[] {
    const taken: WaitingCommit[] = [];
    const waiting = this.commits;
    this.commits = [];
    let isStructureWaiting = false;
    for (const commit of waiting) {
      try {
        if (this.isClosed) throw new SqlError(SqlState.adminShutdown, 'the database is closing');
        if (isStructureWaiting || this.isHeldBack(commit, draft)) {
          this.hold(commit);
        } else if (!draft.admits(commit.request)) {
          // It needs an entry to itself, and would never get one if later commits could pass it.
          isStructureWaiting = commit.request.structure !== undefined;
          this.commits.push(commit);
        } else if (this.passes(commit)) {
          draft.add(commit.request);
          taken.push(commit);
        }
      } catch (error) {
        commit.reject(error);
      }
    }
    return taken;
  }

  private passes(commit: WaitingCommit): boolean {
    const verdict = validate(commit.request, this.follower.replica, this.store);
    if (verdict === 'conflict') this.conflictCount++;
    if (verdict !== 'valid') commit.resolve(verdict);
    return verdict === 'valid';
  }

  private isHeldBack({ request, behind }: WaitingCommit, draft: EntryDraft): boolean {
    const { reservations, members } = this.follower.replica.state;
    if (!members.includes(this.follower.server)) {
      // It is about to join, unless the log cannot be written, and then this commit could not be either.
      // In a cluster a time-out is no sign of that, and the waiting commits are failed if it proves an outage.
      const mayPass = this.follower.log.cluster !== undefined && isOutcomeUnknown(this.failure);
      if (this.failure === undefined || mayPass) return true;
      throw new SqlError(SqlState.ioError, `this server cannot write yet: ${this.failure.message}`);
    }
    if (behind.length > 0 && reservations.some(({ id }) => behind.includes(id))) return true;
    return this.options.mustWait(request.treeIds, draft.sealsFor(request));
  }

  private hold(commit: WaitingCommit): void {
    const signal = commit.signal();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', this.wakeOnAbort, { once: true });
    commit.isHeld = true;
    this.commits.push(commit);
  }

  private readonly wakeOnAbort = (): void => this.wake();

  private reservationsAhead({ reservation, treeIds }: ParsedRequest): string[] {
    const { reservations, catalog } = this.follower.replica.state;
    if (reservation !== undefined || reservations.length === 0) return [];
    const tableIds = treeIds.map((treeId) => catalog.relationOfTree(treeId)?.table.id);
    return reservations.filter((other) => other.tableIds.some((id) => tableIds.includes(id))).map(({ id }) => id);
  }
}
