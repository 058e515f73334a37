import { CodedVector } from '../../../types/coded-vector.js';
import { type DataType, isTextType, storageClassOf } from '../../../types/data-type.js';
import { copyFirst, fitsStage, kernels, stage, stageSelected } from '../../../types/stage.js';
import { isIdentity } from '../../../types/take.js';
import type { BytesVector, NumberVector, Vector } from '../../../types/vector.js';
import type { HashJoinPlan } from '../../planner/plan.js';
import { type Batch, denseBatches } from '../batch.js';
import { ABSENT, KeyTable } from '../hash/key-table.js';
import type { Runtime } from '../runtime.js';
import type { DenseRows } from '../vectors/packed-rows.js';
import { atLeast, NO_INTEGERS } from '../vectors/scratch.js';

/** Integer keys are used as places in an array while it would have at most this many for each row. */
const MAX_PLACES_PER_ROW = 8;
/** A column with no more values than this is likely to be grouped by. */
const MAX_CODED_VALUES = 2048;
const MIN_CODED_ROWS = 8;

/** The right rows of a hash join, chained by key. */
export interface JoinTable extends DenseRows {
  /** By row: the next row with the same key, or ABSENT. Undefined when no key repeats. */
  readonly next: Int32Array | undefined;
  /** The first row that has the key at each position, or ABSENT. No key may be null. Valid until the next call. */
  firstRows(keys: Batch): Int32Array;
}

/** Gives each key a number below `size`. */
interface KeyNumbering {
  readonly size: number;
  add(keys: Batch): Int32Array;
  find(keys: Batch): Int32Array;
}

export async function buildJoinTable(plan: HashJoinPlan, rows: DenseRows, runtime: Runtime): Promise<JoinTable> {
  const { count } = rows;
  const columns = [...rows.columns];
  const keyColumns = plan.rightKeys.map((position) => columns[position]);
  const keyTypes = plan.rightKeys.map((position) => plan.right.types[position]);
  const numbering = denseNumbering(keyTypes, keyColumns, count) ?? new KeyTable(keyTypes, count);
  const next = new Int32Array(count);
  let done = 0;
  for (const keys of denseBatches(keyColumns, count, runtime.limits.batchRows)) {
    next.set(numbering.add(keys).subarray(0, keys.count), done);
    done += keys.count;
    await runtime.pause();
  }
  for (const { nulls } of keyColumns) {
    if (nulls !== null) for (let row = 0; row < count; row++) if (nulls[row] !== 0) next[row] = ABSENT;
  }
  const heads = new Int32Array(numbering.size).fill(ABSENT);
  const hasRepeats = chain(next, heads);

  for (const [position, type] of plan.right.types.entries()) {
    if (!isTextType(type) || plan.rightKeys.includes(position) || count < MIN_CODED_ROWS) continue;
    columns[position] = await coded(type, columns[position] as BytesVector, count, runtime);
  }

  // Distinct keys are mostly numbered as their rows are, which saves a random read for each left row.
  const numbersAreRows = isIdentity(heads);
  const firstRows = (keys: Batch): Int32Array => {
    const found = numbering.find(keys);
    if (numbersAreRows) return found;
    for (let i = 0; i < keys.count; i++) if (found[i] !== ABSENT) found[i] = heads[found[i]];
    return found;
  };
  return { columns, count, next: hasRepeats ? next : undefined, firstRows };
}

/** Turns each row's key number into its link. Going backwards leaves the chains in the rows' order. */
function chain(links: Int32Array, heads: Int32Array): boolean {
  let hasRepeats = false;
  for (let row = links.length - 1; row >= 0; row--) {
    const id = links[row];
    if (id === ABSENT) continue;
    links[row] = heads[id];
    hasRepeats ||= heads[id] !== ABSENT;
    heads[id] = row;
  }
  return hasRepeats;
}

function denseNumbering(
  types: readonly DataType[],
  columns: readonly Vector[],
  count: number,
): KeyNumbering | undefined {
  const [column] = columns;
  if (columns.length !== 1 || column.kind !== 'number' || storageClassOf(types[0]) !== 'integer') return undefined;
  const [min, max] = [-greatest(column, -1, count), greatest(column, 1, count)];
  return min <= max && max - min < MAX_PLACES_PER_ROW * count ? new DenseNumbering(min, max - min + 1) : undefined;
}

/** Of the values times `sign`. */
function greatest({ values, nulls }: NumberVector, sign: 1 | -1, count: number): number {
  let max = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < count; row++) {
    const value = sign * values[row];
    if (value > max && (nulls === null || nulls[row] === 0)) max = value;
  }
  return max;
}

/** Numbers integers that lie close together by their distance from the least, with no hashing or comparing. */
class DenseNumbering implements KeyNumbering {
  private ids = NO_INTEGERS;

  constructor(
    private readonly min: number,
    readonly size: number,
  ) {}

  add(keys: Batch): Int32Array {
    return this.find(keys);
  }

  find({ columns: [column], rows, count }: Batch): Int32Array {
    this.ids = atLeast(this.ids, count);
    const { ids, min, size } = this;
    if (column.kind === 'number' && fitsStage(rows, count)) {
      stageSelected(column.values, rows, count);
      kernels.distancesFrom(count, min, size);
      copyFirst(count, stage.codes, ids);
    } else if (column.kind !== 'bytes') {
      for (let i = 0; i < count; i++) {
        const distance = Number(BigInt(column.values[rows[i]]) - BigInt(min));
        ids[i] = distance >= 0 && distance < size ? distance : ABSENT;
      }
    }
    return ids;
  }
}

/** The column as codes if it has few values, and otherwise as it is. */
async function coded(type: DataType, column: BytesVector, count: number, runtime: Runtime): Promise<Vector> {
  const values = new KeyTable([type]);
  const codes = new Int32Array(count);
  let done = 0;
  for (const batch of denseBatches([column], count, runtime.limits.batchRows)) {
    codes.set(values.add(batch).subarray(0, batch.count), done);
    if (values.size > MAX_CODED_VALUES) return column;
    done += batch.count;
    await runtime.pause();
  }
  const dictionary = { entries: values.keys.columns()[0] as BytesVector, count: values.size };
  return CodedVector.of(dictionary, codes, column.nulls, count);
}
