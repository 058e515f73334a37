import type { Projection } from '../../storage/layer.js';
import { type Memory, memoryOf } from '../../types/bytes.js';
import type { DataType } from '../../types/data-type.js';
import { type KeyPart, NOT_NULL_MARK, readIntegerKey, skipKeyPart } from '../../types/key-encoding.js';
import { fromStoredBytes, fromStoredNumber, narrowInteger, type Value } from '../../types/value.js';
import { TreeLayout } from '../catalog/tree-layout.js';
import { type ColumnSource, locateColumns } from './column-sources.js';

const NULL_FIELD = -1;
const ABSENT_FIELD = -2;

/** Gets a table's columns out of one entry of a tree, as values. It is the scalar twin of ColumnDecoder. */
export class RowDecoder {
  private static readonly cache = new WeakMap<readonly number[], RowDecoder>();

  readonly projection: Projection;
  private readonly sources: readonly ColumnSource[];
  /** Where each field's bytes lie, up to the last that is needed. A start may be NULL_FIELD or ABSENT_FIELD. */
  private readonly starts: number[];
  private readonly ends: number[];

  /** A caller that passes the same array of columns each time gets the same decoder. */
  static of(layout: TreeLayout, columns: readonly number[]): RowDecoder {
    let decoder = RowDecoder.cache.get(columns);
    if (decoder?.layout !== layout) {
      decoder = new RowDecoder(layout, columns);
      RowDecoder.cache.set(columns, decoder);
    }
    return decoder;
  }

  private constructor(
    private readonly layout: TreeLayout,
    private readonly columns: readonly number[],
  ) {
    ({ sources: this.sources, projection: this.projection } = locateColumns(layout, columns));
    this.starts = new Array((this.projection.fields.at(-1) ?? -1) + 1).fill(0);
    this.ends = [...this.starts];
  }

  /** The key lies in `entry` up to `keyEnd`, and the value from there up to `end`. */
  decode(entry: Memory, keyEnd: number, end: number): Value[] {
    this.locateFields(entry.bytes, keyEnd, end);
    const values: Value[] = [];
    for (let i = 0; i < this.sources.length; i++) values.push(this.column(i, entry, keyEnd));
    return values;
  }

  private column(i: number, entry: Memory, keyEnd: number): Value {
    const { layout } = this;
    const { bytes } = entry;
    const source = this.sources[i];
    if (source.kind === 'tree key') return Buffer.from(bytes.subarray(0, keyEnd));
    const type = this.columns[i] < 0 ? undefined : layout.table.columns[this.columns[i]].type;
    if (source.kind === 'field') return this.field(source.field, type as DataType, entry);
    if (source.kind === 'tree key part') return readKeyPart(bytes, 0, layout.keyParts, source.part, type as DataType);

    const isField = layout.index?.unique === true;
    const start = isField ? this.starts[0] : skipKeyParts(bytes, 0, layout.keyParts, layout.keyParts.length);
    if (source.kind !== 'row key part') return Buffer.from(bytes.subarray(start, isField ? this.ends[0] : keyEnd));
    return readKeyPart(bytes, start, TreeLayout.of(layout.table).keyParts, source.part, type as DataType);
  }

  private field(field: number, type: DataType, entry: Memory): Value {
    const { storageClass, fill } = this.layout.fields[field];
    const start = this.starts[field];
    if (start >= 0) return readField(type, storageClass, entry, start, this.ends[field]);
    if (start === NULL_FIELD || fill === undefined) return null;
    return readField(type, storageClass, memoryOf(fill), fill.findIndex((byte) => byte < 0x80) + 1, fill.length);
  }

  private locateFields(bytes: Buffer, start: number, end: number): void {
    const { starts, ends } = this;
    for (let field = 0, at = start; field < starts.length; field++) {
      if (at === end) {
        starts[field] = ABSENT_FIELD;
        continue;
      }
      let tag = bytes[at++] & 0x7f;
      for (let shift = 7; bytes[at - 1] >= 0x80; shift += 7) tag |= (bytes[at++] & 0x7f) << shift;
      starts[field] = tag === 0 ? NULL_FIELD : at;
      if (tag > 0) at += tag - 1;
      ends[field] = at;
    }
  }
}

function readField(type: DataType, storageClass: string, { bytes, view }: Memory, start: number, end: number): Value {
  if (storageClass === 'bytes') return fromStoredBytes(type, bytes, start, end);
  if (storageClass === 'float') return view.getFloat64(start, true);
  const rounded = view.getInt32(start + 4, true) * 2 ** 32 + view.getUint32(start, true);
  return fromStoredNumber(type, Number.isSafeInteger(rounded) ? rounded : narrowInteger(view.getBigInt64(start, true)));
}

function skipKeyParts(bytes: Buffer, start: number, parts: readonly KeyPart[], count: number): number {
  let at = start;
  for (let part = 0; part < count; part++) at = skipKeyPart(bytes, at, parts[part]);
  return at;
}

function readKeyPart(bytes: Buffer, key: number, parts: readonly KeyPart[], number: number, type: DataType): Value {
  const part = parts[number];
  const start = skipKeyParts(bytes, key, parts, number);
  if (part.nulls !== 'never' && bytes[start] !== NOT_NULL_MARK) return null;
  const at = part.nulls === 'never' ? start : start + 1;
  if (part.encoding === 'integer') return fromStoredNumber(type, readIntegerKey(bytes, at, part.descending ? 0xff : 0));
  const end = skipKeyPart(bytes, start, part) - 1;
  if (!part.descending) return fromStoredBytes(type, bytes, at, end);
  return fromStoredBytes(type, Buffer.from(bytes.subarray(at, end).map((byte) => ~byte)), 0, end - at);
}
