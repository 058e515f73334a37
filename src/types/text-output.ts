import { asBuffer } from './bytea.js';
import type { DataType } from './data-type.js';
import { formatDate, formatInterval, formatTimestamp } from './datetime/datetime-output.js';
import type { Interval } from './datetime/interval.js';
import { timeZoneOf } from './datetime/time-zone.js';
import type { FormatSettings } from './format-settings.js';
import { formatArray, formatRecord } from './list-text.js';
import { formatFloat } from './numbers/float.js';
import type { Integer } from './numbers/integer.js';
import { referencedName } from './object-reference.js';
import { itemTypeOf, type Value } from './value.js';

/** PostgreSQL's text form of a value that is not null. */
export function formatText(type: DataType, value: Value, settings: FormatSettings): string {
  switch (type.kind) {
    case 'boolean':
      return value ? 't' : 'f';
    case 'real':
    case 'double':
      return formatFloat(type.kind, value as number, settings.extraFloatDigits);
    case 'bytea':
      return `\\x${asBuffer(value as Uint8Array).toString('hex')}`;
    case 'date':
      return formatDate(value as number);
    case 'timestamp':
      return formatTimestamp(value as Integer);
    case 'timestamptz':
      return formatTimestamp(value as Integer, timeZoneOf(settings.timeZone));
    case 'interval':
      return formatInterval(value as Interval);
    case 'regclass':
    case 'regtype':
    case 'regnamespace':
    case 'regproc':
      return referencedName(value as string);
    case 'array':
    case 'record': {
      const items = (value as readonly Value[]).map((item, position) =>
        item === null ? null : formatText(itemTypeOf(type, position), item, settings),
      );
      if (type.kind === 'record') return formatRecord(items);
      return type.zeroBased ? items.join(' ') : formatArray(items);
    }
    default:
      return String(value);
  }
}
