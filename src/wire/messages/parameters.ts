import type { PreparedStatement } from '../../sql/session/session.js';
import { parseBinary } from '../../types/binary-input.js';
import type { DataType } from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { notSupported, SqlError } from '../../types/sql-error.js';
import { parseText } from '../../types/text-input.js';
import { typeFromOid, typeOid } from '../../types/type-oids.js';
import { decodeUtf8 } from '../../types/utf8.js';
import type { Value } from '../../types/value.js';
import { formatAt, readFormatCodes } from './format-codes.js';
import { protocolViolation } from './frontend.js';
import type { MessageReader } from './message-reader.js';

const NULL_LENGTH = -1;

/** The OIDs that came with Parse. Drivers insist on getting theirs back, also for types that Jaguar lacks. */
const declaredOids = new WeakMap<PreparedStatement, readonly number[]>();

export function readParameterOids(reader: MessageReader): number[] {
  const oids: number[] = [];
  for (let count = reader.uint16(); count > 0; count--) oids.push(reader.int32() >>> 0);
  return oids;
}

/** The type that an OID declares, or undefined where the statement must decide. */
export function declaredType(oid: number): DataType | undefined {
  const type = typeFromOid(oid);
  return type?.kind === 'unknown' ? undefined : type;
}

export function rememberOids(statement: PreparedStatement, oids: readonly number[]): void {
  if (oids.some(isSpecified)) declaredOids.set(statement, oids);
}

export function parameterOids(statement: PreparedStatement): number[] {
  const declared = declaredOids.get(statement) ?? [];
  return statement.parameterTypes.map((type, index) =>
    isSpecified(declared[index] ?? 0) ? declared[index] : typeOid(type),
  );
}

/** Reads the format codes and the values of a Bind message. */
export function readParameters(reader: MessageReader, statement: PreparedStatement, settings: FormatSettings): Value[] {
  const types = statement.parameterTypes;
  const formats = readFormatCodes(reader);
  const count = reader.uint16();
  if (formats.length > 1 && formats.length !== count) {
    throw protocolViolation(`bind message has ${formats.length} parameter formats but ${count} parameters`);
  }
  if (count !== types.length) {
    throw protocolViolation(
      `bind message supplies ${count} parameters, but the prepared statement requires ${types.length}`,
    );
  }
  const values: Value[] = [];
  for (let index = 0; index < count; index++) {
    const length = reader.int32();
    if (length === NULL_LENGTH) {
      values.push(null);
      continue;
    }
    const start = reader.skip(length);
    try {
      if (formatAt(formats, index) === 'text') {
        values.push(parseText(types[index], decodeUtf8(reader.bytes, start, start + length), settings));
      } else {
        requireKnownType(declaredOids.get(statement)?.[index] ?? 0);
        values.push(parseBinary(types[index], reader.bytes, start, start + length));
      }
    } catch (error) {
      if (error instanceof SqlError) error.fields.where ??= `parameter $${index + 1}`;
      throw error;
    }
  }
  return values;
}

function isSpecified(oid: number): boolean {
  return oid !== 0 && typeFromOid(oid)?.kind !== 'unknown';
}

/** The bytes of a type that Jaguar lacks would be misread as those of the type that was inferred. */
function requireKnownType(oid: number): void {
  if (typeFromOid(oid) === undefined) {
    throw notSupported(`a binary parameter of the type with OID ${oid}`, { hint: 'Send the parameter as text.' });
  }
}
