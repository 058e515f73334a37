import { readFileSync } from 'node:fs';

/** An offset in a workspace's memory. */
type Address = number;
/** WebAssembly gives a boolean as 0 or 1. */
type Flag = number;

/** The functions of assembly/index.ts, where each is described. */
export interface Kernels {
  sortRecords(records: Address, count: number, scratch: Address): Flag;

  gather(records: Address, from: number, to: number, target: Address, capacityBytes: number): number;
  gatheredBytes(): number;
  listRecords(start: Address, end: Address, records: Address, limit: number, originBase: number): number;

  locateFields(
    records: Address,
    count: number,
    fieldCount: number,
    spans: Address,
    deleted: Address,
    limitBytes: number,
  ): number;
  hasTombstones(): Flag;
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
  defineSlot(slot: number, column: number, flags: number, limit: number): void;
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

/** What `readRows` calls for a value that it cannot convert itself. */
export type Converter = (slot: number, start: Address, end: Address, out: Address, row: number) => Address;

export const SyntaxFlag = {
  acceptsLf: 1,
  acceptsCr: 2,
  acceptsCrLf: 4,
  emptyIsNull: 8,
  singleQuotes: 16,
  skipsSpaces: 32,
  leavesBlanks: 64,
} as const;
export const SlotFlag = { text: 1, integer: 2, nullable: 4, nullIfAbsent: 8 } as const;

/** What a converter is given in place of a start. */
export const NULL_FIELD = 0;
export const ABSENT_FIELD = 1;

const PAGE_BYTES = 2 ** 16;

/** The part of the WebAssembly API that is used here. Its types come only with those of the browser. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: Kernels };
};

let compiled: object | undefined;

/** The kernels on a new memory. It never grows, so views of it stay valid, and pages that are not used cost nothing. */
export function instantiateKernels(sizeBytes: number, convert: Converter): { kernels: Kernels; buffer: ArrayBuffer } {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('./kernels.wasm', import.meta.url)));
  const pages = Math.ceil(sizeBytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory }, rows: { convert } });
  return { kernels: exports, buffer: memory.buffer };
}
