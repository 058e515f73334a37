import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import type { BatchStream } from '../executor/batch.js';
import { isStream, type Outcome } from '../statements/statement-context.js';
import type { Prepared } from './prepared.js';
import { ResultReader } from './result-reader.js';
import type { Pending, Portal } from './session.js';
import type { ResultColumn } from './session-client.js';

/** Each may hold a query that is half way through. */
const MAX_NAMED_PORTALS = 512;

/** A statement with its parameters, and then what is left of its rows. A cursor is one too. */
export class BoundPortal implements Portal {
  /** Set once the statement has run. */
  outcome: Outcome | undefined = undefined;
  /** Whether it reads a snapshot of its own, as `hold_portals` asks. */
  isDetached = false;
  /** Whether it is detached and has rows left, and so outlasts transactions. */
  isHeld = false;
  private reader: ResultReader | undefined = undefined;

  constructor(
    readonly name: string,
    readonly prepared: Prepared,
    readonly parameters: readonly Value[],
    readonly resultFormats: readonly number[],
  ) {}

  get columns(): readonly ResultColumn[] | undefined {
    return this.prepared.columns;
  }

  get remainingRows(): ResultReader {
    this.reader ??= new ResultReader(this.outcome?.rows ?? []);
    return this.reader;
  }
}

/** A session's open portals. */
export class Portals {
  private unnamed: BoundPortal | undefined;
  private readonly named = new Map<string, BoundPortal>();
  private readonly streams = new Set<BatchStream>();
  private readonly closing = new Set<Promise<unknown>>();

  get hasHeld(): boolean {
    return this.named.size > 0 && [...this.named.values()].some(({ isHeld }) => isHeld);
  }

  has(name: string): boolean {
    return name === '' ? this.unnamed !== undefined : this.named.has(name);
  }

  /** `noun` is what the client calls it. */
  get(name: string, noun: 'portal' | 'cursor'): BoundPortal {
    const portal = name === '' ? this.unnamed : this.named.get(name);
    if (portal !== undefined) return portal;
    throw new SqlError(SqlState.invalidCursorName, `${noun} "${name}" does not exist`);
  }

  add(portal: BoundPortal): void {
    const { name } = portal;
    if (name === '') {
      this.release(this.unnamed);
      this.unnamed = portal;
      return;
    }
    if (this.named.has(name)) throw new SqlError(SqlState.duplicateCursor, `cursor "${name}" already exists`);
    if (this.named.size >= MAX_NAMED_PORTALS) {
      throw new SqlError(
        SqlState.programLimitExceeded,
        `a session can have at most ${MAX_NAMED_PORTALS} open cursors and portals`,
      );
    }
    this.named.set(name, portal);
  }

  /** Gives the portal its outcome, and from then on answers for stopping its stream of rows. */
  start(portal: BoundPortal, outcome: Outcome): void {
    portal.outcome = outcome;
    if (outcome.rows !== undefined && isStream(outcome.rows) && !portal.isDetached) this.streams.add(outcome.rows);
  }

  close(name: string): void {
    this.release(name === '' ? this.unnamed : this.named.get(name));
    if (name === '') this.unnamed = undefined;
    this.named.delete(name);
  }

  closeNamed(): void {
    for (const name of this.named.keys()) this.close(name);
  }

  /** Closes all but the held ones. The snapshot must outlive the result, since pool threads may still be reading it. */
  endTransaction(): Pending {
    this.unnamed = undefined;
    if (this.named.size > 0) for (const { name, isHeld } of this.named.values()) if (!isHeld) this.close(name);
    if (this.streams.size > 0) for (const stream of this.streams) this.stop(stream);
    return this.closing.size === 0 ? undefined : Promise.all(this.closing).then(() => undefined);
  }

  private release(portal: BoundPortal | undefined): void {
    const rows = portal?.outcome?.rows;
    if (rows !== undefined && isStream(rows)) this.stop(rows);
  }

  private stop(stream: BatchStream): void {
    this.streams.delete(stream);
    // Nobody wants the rest of the rows, nor the error that stopping them may bring to light.
    const forget = (): boolean => this.closing.delete(stopped);
    const stopped: Promise<unknown> = stream.return().then(forget, forget);
    this.closing.add(stopped);
  }
}
