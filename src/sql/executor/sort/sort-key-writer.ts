import type { ByteWriter } from '../../../types/byte-writer.js';
import type { DataType } from '../../../types/data-type.js';
import { type KeyPart, keyEncodingOf, writeKeyPart, writeKeyPartAt } from '../../../types/key-encoding.js';
import { itemTypeOf, toStored, type Value } from '../../../types/value.js';
import { type Vector, valueAt } from '../../../types/vector.js';
import type { SortKey } from '../../planner/plan.js';

/** Writes bytes for a row whose order is the row's order. No such key is a prefix of another. */
export type SortKeyWriter = (out: ByteWriter, columns: readonly Vector[], row: number) => void;

export function sortKeyWriter(types: readonly DataType[], keys: readonly SortKey[]): SortKeyWriter {
  const parts = keys.map((key) => keyPartOf(types[key.column], key));
  const isDirect = keys.map(({ column }) => sortsAsStored(types[column]));
  return (out, columns, row) => {
    for (let i = 0; i < keys.length; i++) {
      const { column } = keys[i];
      if (isDirect[i]) writeKeyPartAt(out, parts[i], columns[column], row);
      else writeValue(out, types[column], valueAt(types[column], columns[column], row), keys[i]);
    }
  };
}

/** Whether the type's stored form, put in a key, sorts as its values do. */
function sortsAsStored({ kind }: DataType): boolean {
  return kind !== 'array' && kind !== 'record' && kind !== 'interval';
}

type Direction = Pick<SortKey, 'descending' | 'nullsFirst'>;

function keyPartOf(type: DataType, { descending, nullsFirst }: Direction): KeyPart {
  return { encoding: keyEncodingOf(type), descending, nulls: nullsFirst ? 'first' : 'last' };
}

/** A list is a marker before each item and a lesser one at the end, so that it sorts before its extensions. */
function writeValue(out: ByteWriter, type: DataType, value: Value, direction: Direction): void {
  const { descending } = direction;
  if (!Array.isArray(value)) {
    const stored = toStored(type, value);
    // An interval is stored with its span first, and only that counts.
    const significant = type.kind === 'interval' && typeof stored === 'string' ? stored.split(' ')[0] : stored;
    writeKeyPart(out, keyPartOf(type, direction), significant);
    return;
  }
  const marker: KeyPart = { ...keyPartOf(type, direction), encoding: 'integer' };
  for (const [position, item] of value.entries()) {
    writeKeyPart(out, marker, 1);
    writeValue(out, itemTypeOf(type, position), item, { descending, nullsFirst: descending });
  }
  writeKeyPart(out, marker, 0);
}
