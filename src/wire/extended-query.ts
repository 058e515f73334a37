// The messages of the extended query protocol that prepare work. Each reads its body, calls the session and answers.

import type { Pending, Session } from '../sql/session/session.js';
import type { ResultColumn } from '../sql/session/session-client.js';
import { inFailedTransaction } from '../sql/session/session-transaction.js';
import type { Value } from '../types/value.js';
import { Signal, writeParameterDescription, writeSignal } from './messages/backend.js';
import { ALL_TEXT, readFormatCodes } from './messages/format-codes.js';
import { protocolViolation } from './messages/frontend.js';
import type { MessageReader } from './messages/message-reader.js';
import { declaredType, parameterOids, readParameterOids, readParameters, rememberOids } from './messages/parameters.js';
import { RowEncoder } from './messages/row-encoder.js';
import type { Outbox } from './transport/outbox.js';

const STATEMENT = 0x53;
const PORTAL = 0x50;
/** An array of this size takes milliseconds to read. */
const LONG_PARAMETERS_BYTES = 64 << 10;

export function parse(reader: MessageReader, session: Session, outbox: Outbox): Pending {
  const name = reader.string();
  const text = reader.string();
  const oids = readParameterOids(reader);
  reader.finish();
  const complete = (): undefined => {
    rememberOids(session.statement(name), oids);
    writeSignal(outbox.out, Signal.parseComplete);
  };
  const pending = session.parse(name, text, oids.map(declaredType));
  return pending === undefined ? complete() : pending.then(complete);
}

export function bind(reader: MessageReader, session: Session, outbox: Outbox): undefined {
  const portalName = reader.string();
  const statement = session.statement(reader.string());
  let parameters: Value[] = [];
  const read = (): undefined => {
    parameters = readParameters(reader, statement, session.formatSettings);
  };
  if (reader.remaining < LONG_PARAMETERS_BYTES) read();
  else session.cancellably(statement, read);
  const formats = readFormatCodes(reader);
  reader.finish();
  if (formats.length > 1 && statement.columns !== undefined && formats.length !== statement.columns.length) {
    throw protocolViolation(
      `bind message has ${formats.length} result formats but query has ${statement.columns.length} columns`,
    );
  }
  session.bind(portalName, statement, parameters, formats);
  writeSignal(outbox.out, Signal.bindComplete);
}

export function describe(reader: MessageReader, session: Session, outbox: Outbox): undefined {
  const kind = readKind(reader);
  const name = reader.string();
  reader.finish();
  if (kind === PORTAL) {
    const { columns, resultFormats } = session.portal(name);
    requireDescribable(session, columns);
    describeRows(outbox, columns, resultFormats);
  } else {
    const statement = session.statement(name);
    requireDescribable(session, statement.columns);
    writeParameterDescription(outbox.out, parameterOids(statement));
    describeRows(outbox, statement.columns, ALL_TEXT);
  }
}

export function close(reader: MessageReader, session: Session, outbox: Outbox): undefined {
  const kind = readKind(reader);
  const name = reader.string();
  reader.finish();
  if (kind === PORTAL) session.closePortal(name);
  else session.closeStatement(name);
  writeSignal(outbox.out, Signal.closeComplete);
}

/** Drivers describe whatever they send, so a failed transaction still describes what gives no rows, such as `rollback`. */
function requireDescribable(session: Session, columns: readonly ResultColumn[] | undefined): void {
  if (columns !== undefined && session.transactionStatus === 'failed') throw inFailedTransaction();
}

function describeRows(outbox: Outbox, columns: readonly ResultColumn[] | undefined, formats: readonly number[]): void {
  if (columns === undefined) writeSignal(outbox.out, Signal.noData);
  else RowEncoder.of(columns, formats).describe(outbox.out);
}

function readKind(reader: MessageReader): number {
  const kind = reader.uint8();
  if (kind !== STATEMENT && kind !== PORTAL)
    throw protocolViolation(`invalid message format: ${kind} stands for neither a statement nor a portal`);
  return kind;
}
