import type { Memory } from '../../../types/bytes.js';
import type { StorageClass } from '../../../types/data-type.js';
import type { Address, Flag } from '../../kernels/instantiate.js';
import type { RankRange } from '../rank.js';

/** The functions of assembly/chunks, where each is described. */
export interface ChunkKernels {
  keysRise(spans: Address, count: number): Flag;
  writeBloomFilter(spans: Address, count: number, out: Address): Address;
  writeKeyChunk(spans: Address, count: number, scratch: Address, out: Address): Address;
  writeFieldChunk(spans: Address, count: number, content: number, scratch: Address, out: Address): Address;
  leastRank(): number;
  greatestRank(): number;
}

/** Of one row of a column: a u32 start, which is 0 for a null, and a u32 length. */
export const SPAN_BYTES = 8;

/** As in assembly/chunks/fields.ts. */
const CONTENTS: Readonly<Record<StorageClass, number>> = { bytes: 0, integer: 1, float: 2 };

const SCRATCH_BYTES = 64 * 2 ** 10;
/** The most that a chunk holds beside its values, and that a kernel overruns it by. */
const OVERHEAD_BYTES = 64 * 2 ** 10;

/** One column of a block, whose values lie in its encoder's memory. */
export interface LocatedColumn {
  readonly encoder: ChunkEncoder;
  readonly spans: Address;
  readonly count: number;
  /** Integers are i64s, and floats are f64s. */
  readonly storageClass: StorageClass;
}

/** The entries of one block. A column is valid until the next is asked for. */
export interface LocatedBlock {
  readonly rowCount: number;
  /** 1 for a tombstone, or null when there is none. */
  readonly deleted: Uint8Array | null;
  keys(): LocatedColumn;
  field(field: number): LocatedColumn;
}

/** Makes chunks, as chunk-format.ts lays them out, in the kernels' memory. Each is valid until the next is made. */
export class ChunkEncoder {
  private readonly out: Address;

  /** The room that an encoder needs for columns with up to so many bytes of values. */
  static roomFor(valueBytes: number): number {
    return SCRATCH_BYTES + valueBytes + OVERHEAD_BYTES;
  }

  constructor(
    private readonly space: Memory & { readonly kernels: ChunkKernels },
    private readonly room: Address,
  ) {
    this.out = room + SCRATCH_BYTES;
  }

  valueAt({ spans }: LocatedColumn, row: number): Buffer {
    const { bytes, view } = this.space;
    const start = view.getUint32(spans + row * SPAN_BYTES, true);
    return bytes.subarray(start, start + view.getUint32(spans + row * SPAN_BYTES + 4, true));
  }

  keysRise({ spans, count }: LocatedColumn): boolean {
    return this.space.kernels.keysRise(spans, count) !== 0;
  }

  bloomFilter({ spans, count }: LocatedColumn): Buffer {
    return this.chunkUpTo(this.space.kernels.writeBloomFilter(spans, count, this.out));
  }

  keyChunk({ spans, count }: LocatedColumn): Buffer {
    return this.chunkUpTo(this.space.kernels.writeKeyChunk(spans, count, this.room, this.out));
  }

  fieldChunk({ spans, count, storageClass }: LocatedColumn): Buffer {
    const { kernels } = this.space;
    return this.chunkUpTo(kernels.writeFieldChunk(spans, count, CONTENTS[storageClass], this.room, this.out));
  }

  /** Of the last field's chunk. */
  ranks(): RankRange {
    return { min: this.space.kernels.leastRank(), max: this.space.kernels.greatestRank() };
  }

  private chunkUpTo(end: Address): Buffer {
    return this.space.bytes.subarray(this.out, end);
  }
}
