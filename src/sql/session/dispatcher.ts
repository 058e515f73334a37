import { setTimeout as sleep } from 'node:timers/promises';
import { TEXT } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import type { Outcome } from '../statements/statement-context.js';
import { describeControl, runControl } from './controls.js';
import type { Parsed } from './parsed-statement.js';
import { Prepared } from './prepared.js';
import type { SessionState } from './session-state.js';
import { inFailedTransaction } from './session-transaction.js';
import { StatementRunner } from './statement-runner.js';
import { then } from './then.js';

/** From this length, parsing, planning and starting a statement each hold the thread for a noticeable time. */
const LONG_TEXT_LENGTH = 2 ** 17;
/** Unlike an immediate, a timer is sure to let the event loop read its sockets first. */
const GAP_MS = 1;

/** Prepares and runs a statement of any kind, if the state of the transaction allows it. */
export class Dispatcher {
  readonly runner: StatementRunner;

  constructor(readonly state: SessionState) {
    this.runner = new StatementRunner(state);
  }

  /** In a failed transaction, only the statements that end it are admitted. */
  admit(parsed: Parsed | undefined): void {
    if (this.state.transaction.status !== 'failed' || parsed === undefined) return;
    if (parsed.statement.kind === 'commit' || parsed.statement.kind === 'rollback') return;
    throw inFailedTransaction();
  }

  prepare(text: string, parsed: Parsed | undefined, isSimple: boolean): Prepared | Promise<Prepared> {
    if (parsed === undefined) return new Prepared(text, undefined, [], undefined, isSimple);
    this.admit(parsed);
    if (parsed.kind === 'control') {
      return then(describeControl(this, text, parsed), ({ parameterTypes, columns }) => {
        const types = parameterTypes ?? parsed.declaredTypes.map((type) => type ?? TEXT);
        return new Prepared(text, parsed, types, columns, isSimple);
      });
    }
    return then(this.runner.catchUp(parsed.demands.writes), () => {
      const { parameterTypes, columns } = this.runner.describe(parsed);
      return new Prepared(text, parsed, parameterTypes, columns, isSimple);
    });
  }

  /** As `prepare`, for the only statement of its text. Before and after planning a long one, other sessions get a turn. */
  prepareSole(text: string, parsed: Parsed | undefined, isSimple: boolean): Prepared | Promise<Prepared> {
    if (text.length < LONG_TEXT_LENGTH) return this.prepare(text, parsed, isSimple);
    const afterGap = async <T>(step: () => T | Promise<T>): Promise<T> => {
      await sleep(GAP_MS);
      this.state.interruption.throwIfCancelled();
      return step();
    };
    return afterGap(() => this.prepare(text, parsed, isSimple)).then((prepared) => afterGap(() => prepared));
  }

  /** `isLast` says that an implicit transaction ends after this one. */
  run(prepared: Prepared, parsed: Parsed, parameters: readonly Value[], isLast: boolean): Outcome | Promise<Outcome> {
    this.admit(parsed);
    if (parsed.kind === 'control') return runControl(this, prepared, parsed.statement, parameters, isLast);
    return this.runner.runUpToDate(prepared, parsed, parameters, isLast);
  }
}
