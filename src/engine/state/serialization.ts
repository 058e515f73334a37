// The payload of a log entry is:
//
//   u32  size of the changes, which is 0 when there are none
//        the changes, as a JSON array. They apply before the rows
//        any number of sections: u32 tree id, u32 size, then that many bytes of records
//
// A manifest is the state as one JSON object. In both, a segment's keys are in base64.

import { recordEnd } from '../../storage/record.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import { ownedCopy } from '../../types/bytes.js';
import { Catalog, type CatalogData } from '../catalog/catalog.js';
import type { Change, Run, State } from './state.js';

const SECTION_HEADER_BYTES = 8;
const KEY_PROPERTIES = new Set(['firstKey', 'lastKey']);

export function encodePayload(changes: readonly Change[], sections: readonly Uint8Array[]): Buffer {
  const json = changes.length === 0 ? '' : toJson(changes);
  const header = Buffer.allocUnsafe(4 + Buffer.byteLength(json));
  header.writeUInt32LE(header.length - 4);
  header.write(json, 4);
  return Buffer.concat([header, ...sections]);
}

/** `rowsStart` is where the sections begin. */
export function decodePayload(payload: Buffer): { changes: readonly Change[]; rowsStart: number } {
  const rowsStart = 4 + payload.readUInt32LE(0);
  return { changes: rowsStart === 4 ? [] : fromJson(payload.toString('utf8', 4, rowsStart)), rowsStart };
}

/** Appends a section, whose records `writeRecords` writes. */
export function writeSection(out: ByteWriter, treeId: number, writeRecords: () => void): void {
  out.uint32(treeId);
  out.uint32(0);
  const start = out.length;
  writeRecords();
  out.view.setUint32(start - 4, out.length - start, true);
}

/** Visits the records of the sections that lie from `start` to `end`. */
export function forEachRecord(
  view: DataView,
  start: number,
  end: number,
  visit: (treeId: number, record: number) => void,
): void {
  for (let at = start; at < end; ) {
    const treeId = view.getInt32(at, true);
    const sectionEnd = at + SECTION_HEADER_BYTES + view.getInt32(at + 4, true);
    for (at += SECTION_HEADER_BYTES; at < sectionEnd; at = recordEnd(view, at)) visit(treeId, at);
  }
}

export function encodeManifest({ catalog, trees, members, reservations }: State): Buffer {
  return Buffer.from(toJson({ catalog: catalog.data, trees: [...trees], members, reservations }));
}

export function decodeManifest(manifest: Uint8Array): State {
  const { catalog, trees, members, reservations } = fromJson<ManifestData>(Buffer.from(manifest).toString());
  return { catalog: new Catalog(catalog), trees: new Map(trees), members, reservations };
}

interface ManifestData extends Pick<State, 'members' | 'reservations'> {
  readonly catalog: CatalogData;
  readonly trees: [number, Run[]][];
}

function toJson(data: unknown): string {
  return JSON.stringify(data, (property, value) =>
    KEY_PROPERTIES.has(property) ? Buffer.from(value).toString('base64') : value,
  );
}

function fromJson<T>(json: string): T {
  return JSON.parse(json, (property, value) =>
    KEY_PROPERTIES.has(property) ? ownedCopy(Buffer.from(value, 'base64')) : value,
  );
}
