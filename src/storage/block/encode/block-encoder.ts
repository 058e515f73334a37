import type { Memory } from '../../../types/bytes.js';
import type { StorageClass } from '../../../types/data-type.js';
import type { Address } from '../../kernels/instantiate.js';
import { FIRST_FIELD_CHUNK } from '../../segment/segment-index.js';

/** The functions of assembly/chunks/block.ts, where each is described. */
export interface BlockKernels {
  prepareRoom(room: Address): void;
  writeBlock(
    spans: Address,
    strideBytes: number,
    count: number,
    contents: Address,
    fieldCount: number,
    deleted: Address,
    room: Address,
    summary: Address,
    out: Address,
  ): Address;
  tombstoneCount(): number;
}

/** Of one row of a column: a u32 start, which is 0 for a null, and a u32 length. */
export const SPAN_BYTES = 8;

/** As in assembly/chunks/fields.ts. */
const CONTENTS: Readonly<Record<StorageClass, number>> = { bytes: 0, integer: 1, float: 2 };

const KERNEL_ROOM_BYTES = 65 * 2 ** 10;
/** Beside its values, a chunk takes no more than this for each row, and this much more with its part of the summary. */
const OVERHEAD_BYTES_PER_ROW = 9;
const OVERHEAD_BYTES_PER_CHUNK = 128;

/** Where the entries of a block are in the kernels' memory. */
export interface BlockPlace {
  /** The keys' spans are first, and each field's are `strideBytes` on. */
  readonly spans: Address;
  readonly strideBytes: number;
  /** A byte for each row, which is 1 for a tombstone. Zero if there is none. */
  readonly deleted: Address;
}

/** A block as a segment holds it. It lies in its encoder's memory, and is valid until the next is made. */
export interface EncodedBlock {
  readonly bytes: Uint8Array;
  /** The chunks' ends and checksums and the fields' ranks, as the block's entry in an index has them. */
  readonly summary: Uint8Array;
  readonly rowCount: number;
  readonly tombstoneCount: number;
  readonly firstKey: Buffer;
  readonly lastKey: Buffer;
}

/** Keys out of order would pass every checksum and then hide rows, so they must not reach the disk. */
export function keysOutOfOrder(): Error {
  return new Error('the keys of a run do not rise');
}

/** Makes blocks of entries that lie in the kernels' memory. */
export class BlockEncoder {
  private readonly contents: Address;
  private readonly fieldCount: number;
  private readonly summary: Uint8Array;

  /** The room that an encoder needs for blocks of up to so many rows, and bytes of keys and values. */
  static roomFor(fieldCount: number, rowCount: number, valueBytes: number): number {
    const chunkBytes = rowCount * OVERHEAD_BYTES_PER_ROW + OVERHEAD_BYTES_PER_CHUNK;
    return KERNEL_ROOM_BYTES + (fieldCount + 2) * chunkBytes + valueBytes;
  }

  /** The values of an integer field are i64s, and those of a float field f64s. */
  constructor(
    private readonly space: Memory & { readonly kernels: BlockKernels },
    private readonly room: Address,
    fields: readonly StorageClass[],
  ) {
    this.contents = room + KERNEL_ROOM_BYTES;
    this.fieldCount = fields.length;
    const summary = this.contents + fields.length;
    this.summary = space.bytes.subarray(
      summary,
      summary + 8 * (FIRST_FIELD_CHUNK + fields.length) + 16 * fields.length,
    );
    space.bytes.set(
      fields.map((storageClass) => CONTENTS[storageClass]),
      this.contents,
    );
    space.kernels.prepareRoom(room);
  }

  encode({ spans, strideBytes, deleted }: BlockPlace, rowCount: number): EncodedBlock {
    const { kernels, bytes } = this.space;
    const { contents, fieldCount, room, summary } = this;
    const out = summary.byteOffset + summary.length;
    const end = kernels.writeBlock(
      spans,
      strideBytes,
      rowCount,
      contents,
      fieldCount,
      deleted,
      room,
      summary.byteOffset,
      out,
    );
    if (end === 0) throw keysOutOfOrder();
    return {
      bytes: bytes.subarray(out, end),
      summary,
      rowCount,
      tombstoneCount: kernels.tombstoneCount(),
      firstKey: this.valueAt(spans),
      lastKey: this.valueAt(spans + (rowCount - 1) * SPAN_BYTES),
    };
  }

  private valueAt(span: Address): Buffer {
    const { bytes, view } = this.space;
    const start = view.getUint32(span, true);
    return bytes.subarray(start, start + view.getUint32(span + 4, true));
  }
}
