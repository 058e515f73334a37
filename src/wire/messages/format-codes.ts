// A list of format codes has none for all text, one for every value, or one for each value.

import { SqlError, SqlState } from '../../types/sql-error.js';
import type { WireFormat } from '../../types/wire-writers.js';
import type { MessageReader } from './message-reader.js';

export const ALL_TEXT: readonly number[] = [];
const ALL_BINARY: readonly number[] = [1];

export function readFormatCodes(reader: MessageReader): readonly number[] {
  const count = reader.uint16();
  if (count === 0) return ALL_TEXT;
  if (count === 1) return readFormatCode(reader) === 0 ? ALL_TEXT : ALL_BINARY;
  const codes: number[] = [];
  while (codes.length < count) codes.push(readFormatCode(reader));
  return codes;
}

export function formatAt(codes: readonly number[], index: number): WireFormat {
  return codes.length > 0 && codes[codes.length === 1 ? 0 : index] === 1 ? 'binary' : 'text';
}

function readFormatCode(reader: MessageReader): number {
  const code = reader.uint16();
  if (code > 1) throw new SqlError(SqlState.invalidParameterValue, `unsupported format code: ${code}`);
  return code;
}
