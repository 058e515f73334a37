import type { ReadView } from '../../engine/read/read-view.js';
import type { Transaction } from '../../engine/write/transaction.js';
import { isOutcomeUnknown } from '../../log/unknown-outcome.js';
import { interruptibly } from '../../types/interrupts.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import type { EvaluationContext } from '../expressions/context.js';
import type { PlannedStatement } from '../planner/planned-statement.js';
import { abortable } from '../statements/abortable.js';
import type { Command } from '../statements/command.js';
import type { Demands } from '../statements/demands.js';
import { isStream, type Outcome, type Rows, type StatementContext } from '../statements/statement-context.js';
import { withCleanup } from '../statements/with-cleanup.js';
import { type Compiled, ParsedStatement, type Surroundings } from './parsed-statement.js';
import type { Prepared } from './prepared.js';
import type { Pending } from './session.js';
import type { Notice } from './session-client.js';
import type { SessionState } from './session-state.js';
import { isSameDeclaration } from './statement-cache.js';
import { then } from './then.js';

/** Plans and runs a session's statements on the database, each in the right transaction and with the user's rights. */
export class StatementRunner {
  private isCaughtUp = false;
  private arrivals: number | undefined;

  constructor(private readonly state: SessionState) {}

  /** Call it for each message. Its sender may have heard of a commit on another server, unless it came with the last. */
  startRequest(): void {
    const { arrivals } = this.state.client;
    if (arrivals === undefined || arrivals !== this.arrivals) this.isCaughtUp = false;
    this.arrivals = arrivals;
  }

  /**
   * Wait for it before `describe` or `run`. `stale_reads` does not excuse a write, which could miss its rows,
   * and having a snapshot excuses nothing, because the user's rights may have been changed on another server.
   */
  catchUp(isForWrite: boolean): Pending {
    const { engine, settings, interruption } = this.state;
    if (this.isCaughtUp || (settings.active.staleReads && !isForWrite)) return undefined;
    const pending = engine.catchUp();
    return (
      pending &&
      abortable(pending, interruption.signal).then(() => {
        this.isCaughtUp = true;
      })
    );
  }

  /** As `catchUp` and `run`. In a busy cluster, a lone insert of given rows is tried first with no catch-up. */
  runUpToDate(
    prepared: Prepared,
    parsed: ParsedStatement,
    parameters: readonly Value[],
    isLast: boolean,
  ): Outcome | Promise<Outcome> {
    const { engine, transaction } = this.state;
    const catchUpAndRun = (): Outcome | Promise<Outcome> =>
      then(this.catchUp(parsed.demands.writes), () => this.run(prepared, parsed, parameters, isLast));
    const isAlone = isLast && transaction.status === 'idle' && !transaction.hasSnapshot;
    if (parsed.statement.kind !== 'insert' || !isAlone || this.isCaughtUp || !engine.maySpeculate)
      return catchUpAndRun();
    return this.speculate(prepared, parsed, parameters).then((outcome) => outcome ?? catchUpAndRun());
  }

  /** Plans the statement without starting the transaction. */
  describe(parsed: ParsedStatement): Command {
    const { engine, identity, transaction, interruption } = this.state;
    identity.checkUser(engine.catalog());
    return interruptibly(interruption, () =>
      transaction.glance((snapshot) => parsed.compile(this.surroundings(snapshot)).command),
    );
  }

  /** `isLast` says that an implicit transaction ends after this statement. If it writes, it is then committed here. */
  run(
    prepared: Prepared,
    parsed: ParsedStatement,
    parameters: readonly Value[],
    isLast: boolean,
  ): Outcome | Promise<Outcome> {
    const { transaction, interruption } = this.state;
    const { demands } = parsed;
    this.authorize(demands);
    const evaluation = this.state.evaluation(parameters);
    const endsTransaction = isLast && transaction.status === 'idle';
    const isAlone = endsTransaction && !transaction.hasSnapshot;
    if (isAlone && demands.writes && demands.isRepeatable) return this.runUntilCommitted(prepared, parsed, evaluation);
    const context = this.context(transaction.join(demands), evaluation, isAlone, this.notifyNow);
    const outcome = this.runOnce(prepared, parsed, context);
    if (!demands.writes || !endsTransaction) return outcome;
    return (async () => {
      const done = await outcome;
      try {
        interruption.throwIfCancelled();
        await transaction.commit(interruption.signal);
      } catch (error) {
        await discardRows(done);
        throw error;
      }
      interruption.release();
      return done;
    })();
  }

  /** Starts a query on a snapshot of its own, which lasts as long as its rows do, whatever else the session runs. */
  async runDetached(prepared: Prepared, parsed: ParsedStatement, parameters: readonly Value[]): Promise<Outcome> {
    const { engine, interruption } = this.state;
    await this.catchUp(false);
    this.authorize(parsed.demands);
    const stop = new AbortController();
    const transaction = engine.begin();
    let rows: Rows | undefined;
    try {
      const context = {
        ...this.context(transaction, this.state.evaluation(parameters), true, this.notifyNow),
        signal: stop.signal,
      };
      const outcome = await this.runOnce(prepared, parsed, context);
      rows = outcome.rows;
      if (rows === undefined || !isStream(rows)) return outcome;
      return {
        ...outcome,
        rows: withCleanup(interruption.forwardWhileReading(rows, stop), () => transaction.rollback()),
      };
    } finally {
      if (rows === undefined || !isStream(rows)) transaction.rollback();
    }
  }

  private authorize(demands: Demands): void {
    const { engine, identity, host, settings } = this.state;
    identity.checkUser(engine.catalog());
    identity.authorize(demands);
    if (!demands.writes) return;
    if (settings.active.isReadOnly) {
      throw new SqlError(SqlState.readOnlySqlTransaction, `cannot execute ${demands.name} in a read-only transaction`);
    }
    if (host.settings.writeRefusal !== undefined) throw host.settings.writeRefusal;
  }

  /** Undefined if the statement has done nothing, and must be run in the usual way. */
  private async speculate(
    prepared: Prepared,
    parsed: ParsedStatement,
    parameters: readonly Value[],
  ): Promise<Outcome | undefined> {
    try {
      if (!writesAllThatItReads(this.describe(parsed).planned)) return undefined;
      return await this.runUntilCommitted(prepared, parsed, this.state.evaluation(parameters), 'speculate');
    } catch (error) {
      if (isOutcomeUnknown(error) || this.state.interruption.signal.aborted) throw error;
      return undefined;
    }
  }

  /** The client hears nothing, neither rows nor notices, of an attempt that lost to another commit. */
  private async runUntilCommitted(
    prepared: Prepared,
    parsed: ParsedStatement,
    evaluation: EvaluationContext,
    way: 'transact' | 'speculate' = 'transact',
  ): Promise<Outcome> {
    const { engine, interruption } = this.state;
    const notices: Notice[] = [];
    const notify = (notice: Notice): void => void notices.push(notice);
    let last: Outcome | Promise<Outcome> | undefined;
    const attempt = (transaction: Transaction): Outcome | Promise<Outcome> => {
      if (last !== undefined) {
        void discardRows(last);
        notices.length = 0;
      }
      // A speculative commit vouches only for rights that were read after its snapshot was taken.
      if (last !== undefined || way === 'speculate') this.authorize(parsed.demands);
      last = this.runOnce(prepared, parsed, this.context(transaction, evaluation, true, notify));
      return last;
    };
    try {
      const outcome = await engine[way](attempt, interruption.signal);
      interruption.release();
      for (const notice of notices) this.state.notify(notice);
      return outcome;
    } catch (error) {
      await discardRows(last);
      throw error;
    }
  }

  private runOnce(prepared: Prepared, parsed: ParsedStatement, context: StatementContext): Outcome | Promise<Outcome> {
    const { interruption, info } = this.state;
    return interruptibly(interruption, () => {
      const { command, readsActivity } = this.revalidate(prepared, parsed, this.surroundings(context.transaction));
      return readsActivity ? info.gatherActivity().then(() => command.run(context)) : command.run(context);
    });
  }

  /** Gives a plan for the current schema that keeps what the client was told when it prepared the statement. */
  private revalidate(prepared: Prepared, parsed: ParsedStatement, surroundings: Surroundings): Compiled {
    let compiled = parsed.compile(surroundings);
    if (!isSameDeclaration(compiled.command.parameterTypes, prepared.parameterTypes)) {
      const pinned = new ParsedStatement(parsed.statement, prepared.parameterTypes);
      compiled = pinned.compile(surroundings);
      prepared.parsed = pinned;
    }
    prepared.confirmColumns(compiled.command.columns);
    return compiled;
  }

  private surroundings(transaction: Transaction): Surroundings {
    const { identity, host } = this.state;
    const { catalog } = transaction;
    identity.checkDatabase(catalog);
    return {
      catalog,
      databaseId: identity.databaseId,
      hashJoinBufferBytes: host.settings.hashJoinBufferBytes,
      requireDatabaseId: () => identity.requireDatabaseId(),
      view: (): ReadView => transaction.view(),
    };
  }

  private readonly notifyNow = (notice: Notice): void => this.state.notify(notice);

  private context(
    transaction: Transaction,
    evaluation: EvaluationContext,
    isAlone: boolean,
    notify: (notice: Notice) => void,
  ): StatementContext {
    const { engine, identity, host, client, interruption } = this.state;
    return {
      engine,
      transaction,
      signal: interruption.signal,
      actor: identity,
      host,
      client,
      evaluation,
      isAlone,
      notice: (code, message, fields = {}) => notify({ severity: 'NOTICE', code, message, fields }),
    };
  }
}

function writesAllThatItReads(planned: PlannedStatement | undefined): boolean {
  if (planned?.kind !== 'insert' || planned.plan.kind !== 'values') return false;
  return planned.onConflict === null || planned.onConflict.kind === 'replace';
}

/** Frees the file that the `returning` rows of an attempt may be in. An attempt that failed has freed its own. */
async function discardRows(attempt: Outcome | Promise<Outcome> | undefined): Promise<void> {
  const rows = (await Promise.resolve(attempt).catch(() => undefined))?.rows;
  if (rows !== undefined && isStream(rows)) await rows.return();
}
