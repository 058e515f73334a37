import type { Column } from '../../engine/catalog/schema.js';
import type { ByteParser } from '../../types/byte-input.js';
import {
  type ColumnType,
  MAX_SCALED_INTEGER_PRECISION,
  type StorageClass,
  storageClassOf,
} from '../../types/data-type.js';
import type { StoredValue } from '../../types/value.js';
import { SlotFlag } from '../kernels/kernels.js';

/** What each column holds in a row that has no field for it. Undefined if the table's writer will fill it in. */
export type Defaults = readonly (StoredValue | undefined)[];

/** How one part of a record is made from a field. */
export interface Slot {
  readonly column: number;
  readonly storageClass: StorageClass;
  /** Null for text, which is copied. */
  readonly parse: ByteParser | null;
  /** Text of up to this many bytes surely fits, as does an integer of less than this magnitude. Zero for other types. */
  readonly plainLimit: number;
  readonly maxLength: number | undefined;
  readonly fallback: StoredValue;
  readonly needsValue: boolean;
  /** Whether the table's writer gives the value in a row that leaves the column out. */
  readonly isFilledLater: boolean;
}

const ANY_LENGTH = 2 ** 30 - 1;

/** The hidden key of a table that has no other. It looks at no field. */
export const ROW_ID_SLOT: Slot = {
  column: 0,
  storageClass: 'bytes',
  parse: null,
  plainLimit: 0,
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
  parserOf: (column: number) => ByteParser,
): Slot {
  return {
    column,
    storageClass: storageClassOf(type),
    parse: type.kind === 'text' || type.kind === 'varchar' ? null : parserOf(column),
    plainLimit: plainLimitOf(type),
    maxLength: type.kind === 'varchar' ? type.maxLength : undefined,
    fallback: fallback ?? null,
    needsValue: notNull,
    isFilledLater: fallback === undefined,
  };
}

/** Which of a slot's values the kernel may write without asking. */
export function flagsOf({ parse, plainLimit, fallback, needsValue }: Slot): number {
  const kind = plainLimit === 0 ? 0 : parse === null ? SlotFlag.text : SlotFlag.integer;
  return needsValue ? kind : kind | SlotFlag.nullable | (fallback === null ? SlotFlag.nullIfAbsent : 0);
}

function plainLimitOf(type: ColumnType): number {
  switch (type.kind) {
    case 'text':
      return ANY_LENGTH;
    case 'varchar':
      return type.maxLength ?? ANY_LENGTH;
    case 'smallint':
      return 2 ** 15;
    case 'integer':
      return 2 ** 31;
    case 'bigint':
      return Number(`1e${Math.min(type.digits ?? Infinity, MAX_SCALED_INTEGER_PRECISION)}`);
    default:
      return 0;
  }
}
