import { ClientState, JaguarError } from './jaguar-error.js';

/** A value of a result. docs/clients.md gives the JavaScript type of each SQL type. */
export type Cell = null | boolean | number | bigint | string | Uint8Array | Date;
export type Parameter = Cell;
export type Row = Record<string, Cell>;

export interface Column {
  readonly name: string;
  /** PostgreSQL's number for the type. */
  readonly typeOid: number;
}

export const TypeOid = {
  boolean: 16,
  bytea: 17,
  bigint: 20,
  smallint: 21,
  integer: 23,
  oid: 26,
  real: 700,
  double: 701,
  timestamptz: 1184,
  numeric: 1700,
} as const;

const NUMERIC_TYPES = new Set<number>(
  (['smallint', 'integer', 'bigint', 'oid', 'real', 'double', 'numeric'] as const).map((name) => TypeOid[name]),
);

export function isNumeric(typeOid: number): boolean {
  return NUMERIC_TYPES.has(typeOid);
}

const INSTANT = /^(\d+)-(\d\d)-(\d\d) (\d\d):(\d\d):(\d\d)(?:\.(\d+))?([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?( BC)?$/;

function parseBigint(text: string): number | bigint {
  const value = Number(text);
  return Number.isSafeInteger(value) ? value : BigInt(text);
}

/** An instant that no Date can hold, such as `infinity`, stays text. */
function parseInstant(text: string): Date | string {
  const match = INSTANT.exec(text);
  if (match === null) return text;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map(Number);
  const [fraction = '', sign, zoneHours, zoneMinutes = '0', zoneSeconds = '0', era] = match.slice(7);
  const offsetSeconds = (sign === '-' ? -1 : 1) * (+zoneHours * 3600 + +zoneMinutes * 60 + +zoneSeconds);
  const date = new Date(0);
  date.setUTCFullYear(era === undefined ? year : 1 - year, month - 1, day);
  date.setUTCHours(hour, minute, second - offsetSeconds, Number(fraction.padEnd(3, '0').slice(0, 3)));
  return Number.isNaN(date.getTime()) ? text : date;
}

function parserOf(typeOid: number): (text: string) => Cell {
  switch (typeOid) {
    case TypeOid.boolean:
      return (text) => text === 't';
    case TypeOid.bytea:
      return (text) => Buffer.from(text.slice(2), 'hex');
    case TypeOid.bigint:
      return parseBigint;
    case TypeOid.smallint:
    case TypeOid.integer:
    case TypeOid.oid:
    case TypeOid.real:
    case TypeOid.double:
      return Number;
    case TypeOid.timestamptz:
      return parseInstant;
    default:
      return (text) => text;
  }
}

/** The columns' names as the keys of an object: a name's second use becomes `name_2`, so that no value is lost. */
export function distinctNames(columns: readonly Column[]): string[] {
  const original = new Set(columns.map(({ name }) => name));
  const given = new Set<string>();
  return columns.map(({ name }) => {
    let key = name;
    for (let use = 2; given.has(key) || (key !== name && original.has(key)); use++) key = `${name}_${use}`;
    given.add(key);
    return key;
  });
}

/** A function from a row in the server's text form to an object of typed values. */
export function rowParser(columns: readonly Column[]): (texts: readonly (string | null)[]) => Row {
  const names = distinctNames(columns);
  const parsers = columns.map(({ typeOid }) => parserOf(typeOid));
  // Copying a template gives every row one shape, and makes a column named __proto__ a property like any other.
  const template: Row = Object.fromEntries(names.map((name) => [name, null]));
  return (texts) => {
    const row = { ...template };
    for (let i = 0; i < texts.length; i++) {
      const text = texts[i];
      if (text !== null) row[names[i]] = parsers[i](text);
    }
    return row;
  };
}

function formatInstant(date: Date): string {
  const year = date.getUTCFullYear();
  const rest = date.toISOString().slice(-20, -1).replace('T', ' ');
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}+00${year > 0 ? '' : ' BC'}`;
}

/** A parameter in the server's text form. `index` counts from zero. */
export function formatParameter(value: Parameter, index: number): string | null {
  if (value === null || typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
    return Object.is(value, -0) ? '-0' : String(value);
  }
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (value instanceof Date && !Number.isNaN(value.getTime())) return formatInstant(value);
  const what = value instanceof Date ? 'an invalid Date' : `of type ${typeof value}`;
  throw new JaguarError(ClientState.invalidParameter, `parameter $${index + 1} is ${what}`, {
    hint: 'Pass null, a boolean, a number, a bigint, a string, a Uint8Array or a Date.',
  });
}
