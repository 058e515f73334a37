import { SqlError, SqlState } from '../../types/sql-error.js';

/** A message is its type in one byte, then a 32-bit length that counts itself and the body. */
export const HEADER_BYTES = 5;

/** The first byte of each message that a client sends. */
export const Frontend = {
  bind: 0x42,
  close: 0x43,
  describe: 0x44,
  execute: 0x45,
  functionCall: 0x46,
  flush: 0x48,
  parse: 0x50,
  query: 0x51,
  sync: 0x53,
  terminate: 0x58,
  copyDone: 0x63,
  copyData: 0x64,
  copyFail: 0x66,
  password: 0x70,
} as const;

const NAMES = new Map<number, string>(Object.entries(Frontend).map(([name, type]) => [type, name]));

export function messageName(type: number): string {
  return NAMES.get(type) ?? `0x${type.toString(16).padStart(2, '0')}`;
}

export function protocolViolation(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.protocolViolation, message, { hint });
}
