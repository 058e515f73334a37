import type { Column } from '../../engine/catalog/schema.js';
import type { ByteParser } from '../../types/byte-input.js';
import {
  type ColumnType,
  MAX_SCALED_INTEGER_PRECISION,
  type StorageClass,
  storageClassOf,
} from '../../types/data-type.js';
import type { FormatSettings } from '../../types/format-settings.js';
import type { StoredValue } from '../../types/value.js';
import { SlotFlag, SlotKind } from '../kernels/kernels.js';

/** What each column holds in a row that has no field for it. Undefined if the table's writer will fill it in. */
export type Defaults = readonly (StoredValue | undefined)[];

/** The values of a type that the kernel converts without asking. */
interface PlainForm {
  readonly kind: number;
  /** Text of up to this many bytes surely fits, as does a stored integer of less than this magnitude. */
  readonly limit: number;
  readonly scale?: number;
}

/** How one part of a record is made from a field. */
export interface Slot {
  readonly column: number;
  readonly storageClass: StorageClass;
  /** Null for text, which is copied. */
  readonly parse: ByteParser | null;
  readonly plain: PlainForm;
  readonly maxLength: number | undefined;
  readonly fallback: StoredValue;
  readonly needsValue: boolean;
  /** Whether the table's writer gives the value in a row that leaves the column out. */
  readonly isFilledLater: boolean;
}

const ANY_LENGTH = 2 ** 30 - 1;
const ANY_SIZE = 2 ** 62;
const NEVER_PLAIN: PlainForm = { kind: SlotKind.none, limit: 0 };

/** The hidden key of a table that has no other. It looks at no field. */
export const ROW_ID_SLOT: Slot = {
  column: 0,
  storageClass: 'bytes',
  parse: null,
  plain: NEVER_PLAIN,
  maxLength: undefined,
  fallback: null,
  needsValue: true,
  isFilledLater: false,
};

/** Tells a column that a row leaves out from one that it gives as null. */
export function absenceSlot(column: number): Slot {
  return { ...ROW_ID_SLOT, column, storageClass: 'integer', parse: () => null, fallback: 1, needsValue: false };
}

export function slotOf(
  { type, notNull }: Column,
  column: number,
  fallback: StoredValue | undefined,
  parse: ByteParser,
  settings: FormatSettings,
): Slot {
  return {
    column,
    storageClass: storageClassOf(type),
    parse: type.kind === 'text' || type.kind === 'varchar' ? null : parse,
    plain: plainFormOf(type, settings),
    maxLength: type.kind === 'varchar' ? type.maxLength : undefined,
    fallback: fallback ?? null,
    needsValue: notNull,
    isFilledLater: fallback === undefined,
  };
}

/** Which of a slot's nulls the kernel may write without asking. */
export function nullFlagsOf({ fallback, needsValue }: Slot): number {
  return needsValue ? 0 : SlotFlag.nullable | (fallback === null ? SlotFlag.nullIfAbsent : 0);
}

function plainFormOf(type: ColumnType, { timeZone }: FormatSettings): PlainForm {
  switch (type.kind) {
    case 'text':
      return { kind: SlotKind.text, limit: ANY_LENGTH };
    case 'varchar':
      return { kind: SlotKind.text, limit: type.maxLength ?? ANY_LENGTH };
    case 'smallint':
      return { kind: SlotKind.integer, limit: 2 ** 15 };
    case 'integer':
      return { kind: SlotKind.integer, limit: 2 ** 31 };
    case 'bigint':
      return { kind: SlotKind.integer, limit: limitOfDigits(type.digits) };
    case 'numeric':
      if (storageClassOf(type) !== 'integer') return NEVER_PLAIN;
      return { kind: SlotKind.scaled, limit: limitOfDigits(type.precision), scale: type.scale };
    case 'timestamp':
    case 'timestamptz':
      if ((type.precision ?? 6) !== 6) return NEVER_PLAIN;
      if (type.kind === 'timestamp') return { kind: SlotKind.timestamp, limit: ANY_SIZE };
      return { kind: timeZone === 'UTC' ? SlotKind.momentOrUtc : SlotKind.moment, limit: ANY_SIZE };
    case 'bytea':
      return NEVER_PLAIN;
    default:
      return { kind: SlotKind[type.kind], limit: ANY_SIZE };
  }
}

function limitOfDigits(digits = MAX_SCALED_INTEGER_PRECISION): number {
  return Number(`1e${Math.min(digits, MAX_SCALED_INTEGER_PRECISION)}`);
}
