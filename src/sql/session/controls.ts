// The statements that work on the session itself: transactions, settings, prepared statements and cursors.

import { type DataType, TEXT } from '../../types/data-type.js';
import { SqlError, SqlState, type SqlStateCode } from '../../types/sql-error.js';
import type { Value } from '../../types/value.js';
import type { Expression, SessionControl, TransactionModes } from '../parser/ast.js';
import { compileDefault } from '../statements/column-default.js';
import { resultColumns } from '../statements/compile-command.js';
import { isStream, type Outcome } from '../statements/statement-context.js';
import type { Dispatcher } from './dispatcher.js';
import { type ParsedControl, ParsedStatement } from './parsed-statement.js';
import { BoundPortal } from './portals.js';
import type { Prepared } from './prepared.js';
import type { ResultColumn } from './session-client.js';
import type { SessionState } from './session-state.js';
import { SETTING_DEFINITIONS } from './setting-definitions.js';
import { then } from './then.js';

type Control<Kind extends SessionControl['kind']> = SessionControl & { readonly kind: Kind };

interface Description {
  readonly parameterTypes?: readonly DataType[];
  readonly columns?: readonly ResultColumn[];
}

export function describeControl(
  dispatcher: Dispatcher,
  text: string,
  { statement, declaredTypes }: ParsedControl,
): Description | Promise<Description> {
  const { statements, transaction } = dispatcher.state;
  switch (statement.kind) {
    case 'showSetting': {
      const { name } = statement;
      if (name === undefined) return { columns: resultColumns({ name: TEXT, setting: TEXT, description: TEXT }) };
      return { columns: [{ name: SETTING_DEFINITIONS.get(name)?.name ?? name, type: TEXT }] };
    }
    case 'execute':
      return { columns: statements.get(statement.name).columns };
    case 'fetch':
      return { columns: transaction.portals.get(statement.name, 'cursor').columns };
    case 'declare': {
      const query = dispatcher.prepare(text, new ParsedStatement(statement.query, declaredTypes), false);
      return then(query, ({ parameterTypes }) => ({ parameterTypes }));
    }
    default:
      return {};
  }
}

export function runControl(
  dispatcher: Dispatcher,
  prepared: Prepared,
  statement: SessionControl,
  parameters: readonly Value[],
  isLast: boolean,
): Outcome | Promise<Outcome> {
  const { state, runner } = dispatcher;
  const { engine, identity, settings, statements, transaction } = state;
  identity.checkUser(engine.catalog());
  const isOutsideBlock = transaction.status === 'idle';
  switch (statement.kind) {
    case 'begin':
      if (!isOutsideBlock) warn(state, SqlState.activeSqlTransaction, 'there is already a transaction in progress');
      // A `begin` that is refused leaves no block behind.
      applyModes(state, statement.modes, 'transaction');
      transaction.beginBlock();
      return { tag: statement.tag };
    case 'commit':
    case 'rollback':
      return endBlock(state, statement);
    case 'setTransaction':
      if (!statement.forSession && isOutsideBlock && isLast) warnOfNoBlock(state, 'SET TRANSACTION');
      applyModes(state, statement.modes, statement.forSession ? 'default_transaction' : 'transaction');
      return { tag: 'SET' };
    case 'set':
      if (statement.local && isOutsideBlock && isLast) warnOfNoBlock(state, 'SET LOCAL');
      state.set(statement.name, statement.value, statement.local);
      return { tag: 'SET' };
    case 'reset':
      if (statement.name === undefined) settings.resetAll();
      else state.set(statement.name, undefined, false);
      return { tag: 'RESET' };
    case 'showSetting': {
      if (statement.name !== undefined)
        return { tag: 'SHOW', rows: [[settings.get(statement.name, identity.isAdmin)]] };
      return {
        tag: 'SHOW',
        rows: settings.list(identity.isAdmin).map(({ name, value, description }) => [name, value, description]),
      };
    }
    case 'discard':
      if (statement.what === 'all') discardAll(state);
      return { tag: `DISCARD ${statement.what.toUpperCase()}` };
    case 'use':
      return then(runner.catchUp(false), () => {
        identity.use(transaction.catalog, statement.database);
        return { tag: 'USE' };
      });
    // Pools send it to clean a connection. Nothing can have been listened to.
    case 'unlisten':
      return { tag: 'UNLISTEN' };
    case 'prepare':
      return then(
        dispatcher.prepare(prepared.text, new ParsedStatement(statement.statement, statement.types), false),
        (made) => {
          statements.add(statement.name, made);
          return { tag: 'PREPARE' };
        },
      );
    case 'execute':
      return execute(dispatcher, prepared, statement.name, statement.arguments, isLast);
    case 'deallocate':
      if (statement.name === undefined) {
        statements.removeNamed();
        return { tag: 'DEALLOCATE ALL' };
      }
      statements.get(statement.name);
      statements.remove(statement.name);
      return { tag: 'DEALLOCATE' };
    case 'declare':
      if (isOutsideBlock && isLast) {
        throw new SqlError(SqlState.noActiveSqlTransaction, 'DECLARE CURSOR can only be used in transaction blocks');
      }
      return declare(dispatcher, prepared, statement, parameters);
    case 'fetch':
    case 'move':
      return fetch(state, prepared, statement);
    case 'close':
      if (statement.name === undefined) {
        transaction.portals.closeNamed();
        return { tag: 'CLOSE CURSOR ALL' };
      }
      transaction.portals.get(statement.name, 'cursor');
      transaction.portals.close(statement.name);
      return { tag: 'CLOSE CURSOR' };
  }
}

function warn(state: SessionState, code: SqlStateCode, message: string): void {
  state.notify({ severity: 'WARNING', code, message, fields: {} });
}

function warnOfNoBlock(state: SessionState, what: string): void {
  warn(state, SqlState.noActiveSqlTransaction, `${what} can only be used in transaction blocks`);
}

function applyModes(
  state: SessionState,
  { isolation, readOnly }: TransactionModes,
  scope: 'transaction' | 'default_transaction',
): void {
  const isLocal = scope === 'transaction';
  if (isolation !== undefined) state.set(`${scope}_isolation`, isolation, isLocal);
  if (readOnly !== undefined) state.set(`${scope}_read_only`, readOnly ? 'on' : 'off', isLocal);
}

function endBlock(state: SessionState, { kind, chain }: Control<'commit' | 'rollback'>): Outcome | Promise<Outcome> {
  const { transaction, settings, interruption } = state;
  if (transaction.status === 'idle') {
    if (chain)
      throw new SqlError(
        SqlState.noActiveSqlTransaction,
        `${kind.toUpperCase()} AND CHAIN can only be used in transaction blocks`,
      );
    warn(state, SqlState.noActiveSqlTransaction, 'there is no transaction in progress');
  }
  const readOnly = settings.active.isReadOnly;
  const commits = kind === 'commit' && transaction.status !== 'failed';
  if (!commits) transaction.rollback();
  return then(commits ? transaction.commit(interruption.signal) : undefined, () => {
    interruption.release();
    if (chain) {
      applyModes(state, { readOnly }, 'transaction');
      transaction.beginBlock();
    }
    return { tag: commits ? 'COMMIT' : 'ROLLBACK' };
  });
}

function discardAll({ transaction, statements, settings }: SessionState): void {
  if (transaction.status !== 'idle') {
    throw new SqlError(SqlState.activeSqlTransaction, 'DISCARD ALL cannot run inside a transaction block');
  }
  statements.removeNamed();
  transaction.portals.closeNamed();
  settings.resetAll();
}

function execute(
  dispatcher: Dispatcher,
  caller: Prepared,
  name: string,
  values: readonly Expression[],
  isLast: boolean,
): Outcome | Promise<Outcome> {
  const target = dispatcher.state.statements.get(name);
  const { parsed, parameterTypes } = target;
  if (parsed?.kind !== 'database') {
    throw new SqlError(SqlState.wrongObjectType, `prepared statement "${name}" can only be run through the protocol`);
  }
  caller.confirmColumns(target.columns);
  if (values.length !== parameterTypes.length) {
    throw new SqlError(SqlState.syntaxError, `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${parameterTypes.length} parameters but got ${values.length}.`,
    });
  }
  const evaluation = dispatcher.state.evaluation([]);
  const parameters = parameterTypes.map((type, i) =>
    compileDefault(values[i], { name: `$${i + 1}`, type }, evaluation).evaluate(),
  );
  return dispatcher.run(target, parsed, parameters, isLast);
}

async function declare(
  dispatcher: Dispatcher,
  { text, parameterTypes }: Prepared,
  { name, query }: Control<'declare'>,
  parameters: readonly Value[],
): Promise<Outcome> {
  const { portals } = dispatcher.state.transaction;
  const parsed = new ParsedStatement(query, parameterTypes);
  const cursor = new BoundPortal(name, await dispatcher.prepare(text, parsed, true), parameters, []);
  portals.add(cursor);
  portals.start(cursor, await dispatcher.run(cursor.prepared, parsed, parameters, false));
  return { tag: 'DECLARE CURSOR' };
}

async function fetch(
  { transaction }: SessionState,
  caller: Prepared,
  { kind, name, count }: Control<'fetch' | 'move'>,
): Promise<Outcome> {
  const cursor = transaction.portals.get(name, 'cursor');
  if (cursor.outcome?.rows === undefined) {
    throw new SqlError(SqlState.invalidCursorState, `portal "${name}" has no rows to fetch`);
  }
  if (kind === 'fetch') caller.confirmColumns(cursor.columns);
  // Read as a cursor, it ends with the transaction as cursors do.
  cursor.isHeld = false;
  const rows = cursor.remainingRows.take(count);
  if (kind === 'fetch') return { tag: 'FETCH', rows };
  if (!isStream(rows)) return { tag: `MOVE ${rows.length}` };
  let rowCount = 0;
  for await (const batch of rows) rowCount += batch.count;
  return { tag: `MOVE ${rowCount}` };
}
