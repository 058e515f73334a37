import { copyBytes, type Memory } from '../../../types/bytes.js';
import type { StorageClass } from '../../../types/data-type.js';
import type { BytesVector, NumberVector, Vector, WideVector } from '../../../types/vector.js';
import type { KeyedBatch } from '../../entry-batch.js';
import { type Address, instantiateKernels } from '../../kernels/instantiate.js';
import { BlockEncoder, type BlockKernels, type EncodedBlock, SPAN_BYTES } from './block-encoder.js';

const USUAL_STAGE_BYTES = 4 * 2 ** 20;
const WORD_BYTES = 8;
/** Nothing starts at 0, which stands for null. */
const FIRST_ADDRESS = 64;

/** Integers that are held as doubles have the same chunk as floats of the same values. */
const CLASSES: Readonly<Record<Vector['kind'], StorageClass>> = { bytes: 'bytes', wide: 'integer', number: 'float' };

/** Memory of the kernels, for a copy of one block's vectors. */
class Stage implements Memory {
  readonly kernels: BlockKernels;
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor(readonly sizeBytes: number) {
    const { kernels, buffer } = instantiateKernels<BlockKernels>(sizeBytes);
    this.kernels = kernels;
    this.bytes = Buffer.from(buffer);
    this.view = new DataView(buffer);
  }

  /** Copies the values to `target`, lists their spans, and returns the address after them. */
  hold(vector: Vector, count: number, spans: Address, target: Address): Address {
    const list = new Int32Array(this.bytes.buffer, spans, 2 * count).fill(0);
    return vector.kind === 'bytes'
      ? this.holdBytes(vector, count, list, target)
      : this.holdWords(vector, count, list, target);
  }

  private holdBytes(
    { view, starts, ends, nulls }: BytesVector,
    count: number,
    spans: Int32Array,
    target: Address,
  ): Address {
    let at = target;
    for (let row = 0; row < count; row++) {
      if (nulls !== null && nulls[row] !== 0) continue;
      spans[2 * row] = at;
      spans[2 * row + 1] = ends[row] - starts[row];
      at = copyBytes(view, starts[row], ends[row], this.view, at);
    }
    return at;
  }

  private holdWords(
    { values, nulls }: NumberVector | WideVector,
    count: number,
    spans: Int32Array,
    target: Address,
  ): Address {
    this.bytes.set(new Uint8Array(values.buffer, values.byteOffset, WORD_BYTES * count), target);
    for (let row = 0; row < count; row++) {
      if (nulls !== null && nulls[row] !== 0) continue;
      spans[2 * row] = target + WORD_BYTES * row;
      spans[2 * row + 1] = WORD_BYTES;
    }
    return target + WORD_BYTES * count;
  }
}

let usualStage: Stage | undefined;
/** Reused while large blocks keep coming, and then left to the garbage collector. */
let largeStage: WeakRef<Stage> | undefined;

function stageOf(sizeBytes: number): Stage {
  usualStage ??= new Stage(USUAL_STAGE_BYTES);
  if (sizeBytes <= USUAL_STAGE_BYTES) return usualStage;
  const kept = largeStage?.deref();
  if (kept !== undefined && kept.sizeBytes >= sizeBytes) return kept;
  const stage = new Stage(2 * sizeBytes);
  largeStage = new WeakRef(stage);
  return stage;
}

/** Makes one block of a whole batch. It is valid until the next call on this thread. */
export function encodeBatch({ rowCount, deleted, keys, fields }: KeyedBatch): EncodedBlock {
  const columns = [keys, ...fields];
  const sizeOf = (vector: Vector): number =>
    vector.kind === 'bytes' ? totalLength(vector, 0, rowCount) : WORD_BYTES * rowCount;
  const valueBytes = columns.reduce((sum, vector) => sum + sizeOf(vector), 0);
  const strideBytes = rowCount * SPAN_BYTES;
  const tombstones = FIRST_ADDRESS + columns.length * strideBytes;
  const room = tombstones + rowCount + valueBytes;
  const stage = stageOf(room + BlockEncoder.roomFor(fields.length, rowCount, valueBytes));

  if (deleted !== null) stage.bytes.set(deleted.subarray(0, rowCount), tombstones);
  let at = tombstones + rowCount;
  for (const [column, vector] of columns.entries())
    at = stage.hold(vector, rowCount, FIRST_ADDRESS + column * strideBytes, at);
  const encoder = new BlockEncoder(
    stage,
    room,
    fields.map(({ kind }) => CLASSES[kind]),
  );
  return encoder.encode({ spans: FIRST_ADDRESS, strideBytes, deleted: deleted === null ? 0 : tombstones }, rowCount);
}

/** Of the rows `from` to `to - 1`, leaving out the nulls. */
export function totalLength({ starts, ends, nulls }: BytesVector, from: number, to: number): number {
  let total = 0;
  for (let row = from; row < to; row++) if (nulls === null || nulls[row] === 0) total += ends[row] - starts[row];
  return total;
}
