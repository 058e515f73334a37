import { TimeSlice } from '../../engine/tasks/time-slice.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { bindLiterals } from './bind-literals.js';
import type { Dispatcher } from './dispatcher.js';
import type { Parsed } from './parsed-statement.js';
import { runPortal } from './portal-runner.js';
import { BoundPortal } from './portals.js';
import type { Prepared } from './prepared.js';
import type { Pending } from './session.js';
import { parseCached, parseShape } from './statement-cache.js';
import { then } from './then.js';

const NONE: readonly never[] = [];

/** Runs every statement of a text, and commits their implicit transaction. */
export function runSimpleQuery(dispatcher: Dispatcher, text: string): Pending {
  const { transaction, statements, interruption } = dispatcher.state;
  statements.remove('');
  const shape = transaction.status === 'failed' ? undefined : parseShape(text);
  const done =
    shape === undefined
      ? runAsWritten(dispatcher, text)
      : then(dispatcher.runner.catchUp(shape.parsed.demands.writes), () => {
          const portal = bindLiterals(dispatcher, text, shape.parsed, shape.literals);
          return portal === undefined ? runAsWritten(dispatcher, text) : run(dispatcher, portal, true);
        });
  return then(done, () =>
    transaction.status === 'idle' ? transaction.commit(interruption.signal) : void transaction.portals.close(''),
  );
}

function runAsWritten(dispatcher: Dispatcher, text: string): Pending {
  const statements = parseCached(text, NONE);
  if (statements.length > 1) return runInTurn(dispatcher, text, statements.toReversed());
  return then(dispatcher.prepareSole(text, statements[0], true), (prepared) => runOne(dispatcher, prepared, true));
}

/** `waiting` has the next statement last. Each is let go once it has run, and its plan with it. */
async function runInTurn(dispatcher: Dispatcher, text: string, waiting: Parsed[]): Promise<undefined> {
  const { interruption, settings } = dispatcher.state;
  const slice = new TimeSlice();
  while (waiting.length > 0) {
    interruption.begin(settings.active.statementTimeoutMs);
    interruption.startTimer();
    await slice.pause();
    interruption.throwIfCancelled();
    const { signal } = interruption;
    await runOne(dispatcher, await dispatcher.prepare(text, waiting.pop(), true), waiting.length === 0);
    // A cancel that came too late for a commit still stops the statements after it.
    if (waiting.length > 0) signal.throwIfAborted();
    interruption.release();
  }
}

function runOne(dispatcher: Dispatcher, prepared: Prepared, isLast: boolean): Pending {
  if (prepared.parameterTypes.length > 0) throw new SqlError(SqlState.undefinedParameter, 'there is no parameter $1');
  return run(dispatcher, new BoundPortal('', prepared, NONE, NONE), isLast);
}

function run(dispatcher: Dispatcher, portal: BoundPortal, isLast: boolean): Pending {
  dispatcher.state.transaction.portals.add(portal);
  return runPortal(dispatcher, portal, 0, undefined, isLast);
}
