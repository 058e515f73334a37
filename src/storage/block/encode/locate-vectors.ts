import { copyBytes, type Memory } from '../../../types/bytes.js';
import type { BytesVector, NumberVector, Vector, WideVector } from '../../../types/vector.js';
import type { KeyedBatch } from '../../entry-batch.js';
import { instantiateKernels } from '../../kernels/instantiate.js';
import { MAX_BLOCK_ROWS } from '../chunk-format.js';
import { ChunkEncoder, type ChunkKernels, type LocatedBlock, type LocatedColumn, SPAN_BYTES } from './chunk-encoder.js';

const USUAL_VALUE_BYTES = 2 ** 20;
const WORD_BYTES = 8;

/** Nothing starts at 0, which stands for null. */
const SPANS = 64;
const VALUES = SPANS + MAX_BLOCK_ROWS * SPAN_BYTES;

/** The kernels' copy of one column, and an encoder for it. */
class Stage implements Memory {
  readonly kernels: ChunkKernels;
  readonly bytes: Buffer;
  readonly view: DataView;
  private readonly spans: Int32Array;
  private readonly encoder: ChunkEncoder;

  constructor(readonly valueBytes: number) {
    const room = VALUES + valueBytes;
    const { kernels, buffer } = instantiateKernels<ChunkKernels>(room + ChunkEncoder.roomFor(valueBytes));
    this.kernels = kernels;
    this.bytes = Buffer.from(buffer);
    this.view = new DataView(buffer);
    this.spans = new Int32Array(buffer, SPANS, 2 * MAX_BLOCK_ROWS);
    this.encoder = new ChunkEncoder(this, room);
  }

  holdBytes({ view, starts, ends, nulls }: BytesVector, count: number): LocatedColumn {
    const { spans } = this;
    for (let row = 0, at = VALUES; row < count; row++) {
      const isNull = nulls !== null && nulls[row] !== 0;
      spans[2 * row] = isNull ? 0 : at;
      spans[2 * row + 1] = isNull ? 0 : ends[row] - starts[row];
      if (!isNull) at = copyBytes(view, starts[row], ends[row], this.view, at);
    }
    return { encoder: this.encoder, spans: SPANS, count, storageClass: 'bytes' };
  }

  /** Integers that are held as doubles have the same chunk as floats of the same values. */
  holdWords({ kind, values, nulls }: NumberVector | WideVector, count: number): LocatedColumn {
    const { spans } = this;
    this.bytes.set(new Uint8Array(values.buffer, values.byteOffset, WORD_BYTES * count), VALUES);
    for (let row = 0; row < count; row++) {
      const isNull = nulls !== null && nulls[row] !== 0;
      spans[2 * row] = isNull ? 0 : VALUES + WORD_BYTES * row;
      spans[2 * row + 1] = isNull ? 0 : WORD_BYTES;
    }
    return { encoder: this.encoder, spans: SPANS, count, storageClass: kind === 'wide' ? 'integer' : 'float' };
  }
}

let usualStage: Stage | undefined;
/** Reused while large values keep coming, and then left to the garbage collector. */
let largeStage: WeakRef<Stage> | undefined;

function stageFor(valueBytes: number): Stage {
  usualStage ??= new Stage(USUAL_VALUE_BYTES);
  if (valueBytes <= USUAL_VALUE_BYTES) return usualStage;
  const kept = largeStage?.deref();
  if (kept !== undefined && kept.valueBytes >= valueBytes) return kept;
  const stage = new Stage(2 * valueBytes);
  largeStage = new WeakRef(stage);
  return stage;
}

/** Copies the first rows of a vector to where they can be encoded. Valid until the next call. */
export function locateVector(vector: Vector, count: number): LocatedColumn {
  if (vector.kind !== 'bytes') return stageFor(WORD_BYTES * count).holdWords(vector, count);
  return stageFor(totalLength(vector, 0, count)).holdBytes(vector, count);
}

/** The batch must be no more than a block. */
export function locateBatch({ rowCount, deleted, keys, fields }: KeyedBatch): LocatedBlock {
  return {
    rowCount,
    deleted,
    keys: () => locateVector(keys, rowCount),
    field: (field) => locateVector(fields[field], rowCount),
  };
}

/** Of the rows `from` to `to - 1`, leaving out the nulls. */
export function totalLength({ starts, ends, nulls }: BytesVector, from: number, to: number): number {
  let total = 0;
  for (let row = from; row < to; row++) if (nulls === null || nulls[row] === 0) total += ends[row] - starts[row];
  return total;
}
