// The messages that the server sends, except rows. Each is a type byte, a 32-bit length that counts
// itself and the body, and the body. Numbers are big-endian.

import type { TransactionStatus } from '../../sql/session/session.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { SqlErrorFields } from '../../types/sql-error.js';

/** The messages that have no body. */
export const Signal = {
  parseComplete: '1',
  bindComplete: '2',
  closeComplete: '3',
  emptyQuery: 'I',
  copyDone: 'c',
  noData: 'n',
  portalSuspended: 's',
} as const;

export const Authentication = { ok: 0, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;

const FIELD_CODES: Readonly<Record<keyof SqlErrorFields, string>> = {
  detail: 'D',
  hint: 'H',
  position: 'P',
  where: 'W',
  table: 't',
  column: 'c',
  constraint: 'n',
  routine: 'R',
};

/** An error can quote a value of any size, and clients keep the whole message in memory. */
const MAX_FIELD_LENGTH = 16_384;

export interface Report {
  readonly code: string;
  readonly message: string;
  readonly fields: SqlErrorFields;
}

/** Starts a message. Give the result to `endMessage`. */
export function beginMessage(out: ByteWriter, type: string): number {
  out.reserve(5);
  out.bytes[out.length] = type.charCodeAt(0);
  out.length += 5;
  return out.length - 4;
}

export function endMessage(out: ByteWriter, lengthAt: number): void {
  out.view.setInt32(lengthAt, out.length - lengthAt);
}

export function putInt16(out: ByteWriter, value: number): void {
  out.reserve(2);
  out.view.setInt16(out.length, value);
  out.length += 2;
}

export function putInt32(out: ByteWriter, value: number): void {
  out.reserve(4);
  out.view.setInt32(out.length, value);
  out.length += 4;
}

export function putString(out: ByteWriter, text: string): void {
  out.utf8(text);
  out.uint8(0);
}

export function writeSignal(out: ByteWriter, type: (typeof Signal)[keyof typeof Signal]): void {
  endMessage(out, beginMessage(out, type));
}

export function writeAuthentication(
  out: ByteWriter,
  step: (typeof Authentication)[keyof typeof Authentication],
  data = '',
): void {
  const lengthAt = beginMessage(out, 'R');
  putInt32(out, step);
  out.utf8(data);
  endMessage(out, lengthAt);
}

export function writeNegotiateProtocolVersion(
  out: ByteWriter,
  version: number,
  unknownOptions: readonly string[],
): void {
  const lengthAt = beginMessage(out, 'v');
  putInt32(out, version);
  putInt32(out, unknownOptions.length);
  for (const option of unknownOptions) putString(out, option);
  endMessage(out, lengthAt);
}

export function writeBackendKeyData(out: ByteWriter, processId: number, secretKey: number): void {
  const lengthAt = beginMessage(out, 'K');
  putInt32(out, processId);
  putInt32(out, secretKey);
  endMessage(out, lengthAt);
}

export function writeParameterStatus(out: ByteWriter, name: string, value: string): void {
  const lengthAt = beginMessage(out, 'S');
  putString(out, name);
  putString(out, value);
  endMessage(out, lengthAt);
}

export function writeParameterDescription(out: ByteWriter, oids: readonly number[]): void {
  const lengthAt = beginMessage(out, 't');
  putInt16(out, oids.length);
  for (const oid of oids) putInt32(out, oid);
  endMessage(out, lengthAt);
}

export function writeCommandComplete(out: ByteWriter, tag: string): void {
  const lengthAt = beginMessage(out, 'C');
  putString(out, tag);
  endMessage(out, lengthAt);
}

export function writeReadyForQuery(out: ByteWriter, status: TransactionStatus): void {
  const lengthAt = beginMessage(out, 'Z');
  out.uint8((status === 'idle' ? 'I' : status === 'open' ? 'T' : 'E').charCodeAt(0));
  endMessage(out, lengthAt);
}

export function writeCopyResponse(
  out: ByteWriter,
  direction: 'in' | 'out',
  format: 'text' | 'binary',
  columnCount: number,
): void {
  const code = format === 'binary' ? 1 : 0;
  const lengthAt = beginMessage(out, direction === 'in' ? 'G' : 'H');
  out.uint8(code);
  putInt16(out, columnCount);
  for (let column = 0; column < columnCount; column++) putInt16(out, code);
  endMessage(out, lengthAt);
}

/** An ErrorResponse or a NoticeResponse, as the severity requires. */
export function writeReport(out: ByteWriter, severity: 'FATAL' | 'ERROR' | 'WARNING' | 'NOTICE', report: Report): void {
  const lengthAt = beginMessage(out, severity === 'FATAL' || severity === 'ERROR' ? 'E' : 'N');
  putField(out, 'S', severity);
  putField(out, 'V', severity);
  putField(out, 'C', report.code);
  putField(out, 'M', report.message);
  for (const [name, code] of Object.entries(FIELD_CODES)) {
    const value = report.fields[name as keyof SqlErrorFields];
    if (value !== undefined) putField(out, code, String(value));
  }
  // The protocol qualifies a table's name by this field, and there is only one schema to write to.
  if (report.fields.table !== undefined) putField(out, 's', 'public');
  out.uint8(0);
  endMessage(out, lengthAt);
}

function putField(out: ByteWriter, code: string, text: string): void {
  const shortened = text.length > MAX_FIELD_LENGTH ? `${text.slice(0, MAX_FIELD_LENGTH)}…` : text;
  // A zero byte in quoted input would end the field, and let the rest pose as other fields.
  putString(out, code + shortened.replaceAll('\0', '\\x00'));
}
