import { parseBytea } from './bytea.js';
import type { DataType } from './data-type.js';
import { parseDate, parseTimestamp } from './datetime/datetime-input.js';
import { parseInterval } from './datetime/interval-input.js';
import { fitValue } from './fit.js';
import type { FormatSettings } from './format-settings.js';
import { invalidInput, trimSpaces } from './input-errors.js';
import { pollValue } from './interrupts.js';
import { splitArray } from './list-text.js';
import { parseDecimal } from './numbers/decimal-math.js';
import { parseFloatText } from './numbers/float.js';
import { parseInteger } from './numbers/integer.js';
import { objectReference } from './object-reference.js';
import { notSupported } from './sql-error.js';
import { invalidBytes } from './utf8.js';
import type { Value } from './value.js';

/** Reads PostgreSQL's text form, and fits the value to the type as an assignment does. */
export function parseText(type: DataType, text: string, settings: FormatSettings): Value {
  return fitValue(type, parseUnfitted(type, text, settings));
}

function parseUnfitted(type: DataType, text: string, settings: FormatSettings): Value {
  switch (type.kind) {
    case 'text':
    case 'varchar':
    case 'name':
    case 'char':
    case 'unknown':
      if (text.includes('\0')) throw invalidBytes([0]);
      return text;
    case 'smallint':
    case 'integer':
    case 'bigint':
    case 'oid':
      return parseInteger(type.kind, text);
    case 'numeric':
      return parseDecimal(text);
    case 'real':
    case 'double':
      return parseFloatText(type.kind, text);
    case 'boolean':
      return parseBoolean(text);
    case 'bytea':
      return parseBytea(text);
    case 'date':
      return parseDate(text, settings);
    case 'timestamp':
    case 'timestamptz':
      return parseTimestamp(type.kind, text, settings);
    case 'interval':
      return parseInterval(text);
    case 'regclass':
    case 'regtype':
    case 'regnamespace':
    case 'regproc':
      // A name needs the catalog, so a cast looks that up.
      return objectReference(Number(parseInteger('oid', text)));
    case 'array': {
      const items = type.zeroBased ? (text.match(/\S+/g) ?? []) : splitArray(text);
      return items.map((item) => {
        pollValue(item);
        return item === null ? null : parseUnfitted(type.element, item, settings);
      });
    }
    case 'record':
      throw notSupported('input of a record');
  }
}

function parseBoolean(text: string): boolean {
  const word = trimSpaces(text);
  if (/^(t(r(ue?)?)?|y(es?)?|on|1)$/i.test(word)) return true;
  if (/^(f(a(l(se?)?)?)?|no?|off?|0)$/i.test(word)) return false;
  throw invalidInput('boolean', text);
}
