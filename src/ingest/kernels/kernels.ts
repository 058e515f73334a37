import type { BlockKernels } from '../../storage/block/encode/block-encoder.js';
import type { Address, Flag } from '../../storage/kernels/instantiate.js';

/** The functions of assembly/index.ts, where each is described. */
export interface Kernels extends BlockKernels {
  sortRecords(records: Address, count: number, scratch: Address): Flag;

  gather(records: Address, from: number, to: number, target: Address, capacityBytes: number): number;
  gatheredBytes(): number;
  listRecords(start: Address, end: Address, records: Address, limit: number, originBase: number): number;

  locateFields(
    records: Address,
    count: number,
    fieldCount: number,
    spans: Address,
    strideBytes: number,
    deleted: Address,
    limitBytes: number,
  ): number;
  locatedBytes(): number;
  hasTombstones(): Flag;
  moveValues(spans: Address, count: number, target: Address): Address;
  packBytes(spans: Address, count: number, nulls: Address, bounds: Address, target: Address): Flag;
  packWords(spans: Address, count: number, nulls: Address, target: Address): Flag;
  narrowIntegers(values: Address, count: number): Flag;

  writeIndexEntries(
    columns: Address,
    indexedCount: number,
    from: number,
    to: number,
    out: Address,
    outLimit: Address,
    records: Address,
  ): number;
  indexEntriesEnd(): Address;

  writeCopyRows(
    columns: Address,
    columnCount: number,
    from: number,
    to: number,
    out: Address,
    outLimit: Address,
    delimiter: number,
    special: number,
    nullText: Address,
    nullLength: number,
  ): number;
  copyRowsEnd(): Address;

  defineSyntax(
    flags: number,
    separator: number,
    quote: number,
    oddFirst: number,
    oddOutside: number,
    oddInside: number,
    nullText: Address,
    nullLength: number,
  ): void;
  defineRows(space: Address, columns: number, keySlots: number, allSlots: number, fields: Address, count: number): void;
  defineSlot(slot: number, column: number, kind: number, flags: number, scale: number, limit: number): void;
  defineName(column: number, start: Address, length: number): void;
  readRows(
    start: Address,
    end: Address,
    out: Address,
    outLimit: Address,
    records: Address,
    rowLimit: number,
    line: number,
  ): number;
  textEnd(): Address;
  entriesEnd(): Address;
  singleQuotedCount(): number;
}

export const SyntaxFlag = {
  acceptsLf: 1,
  acceptsCr: 2,
  acceptsCrLf: 4,
  emptyIsNull: 8,
  singleQuotes: 16,
  skipsSpaces: 32,
  leavesBlanks: 64,
} as const;
/** Which spellings the kernel reads by itself. */
export const SlotKind = {
  none: 0,
  text: 1,
  integer: 2,
  scaled: 3,
  double: 4,
  real: 5,
  boolean: 6,
  date: 7,
  timestamp: 8,
  moment: 9,
  momentOrUtc: 10,
} as const;
export const SlotFlag = { nullable: 1, nullIfAbsent: 2, isKey: 4, takesPoints: 8 } as const;

/** What a converter is given in place of a start. */
export const NULL_FIELD = 0;
export const ABSENT_FIELD = 1;
