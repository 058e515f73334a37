import { compareBytes } from '../../../types/bytes.js';
import { type DataType, isTextType } from '../../../types/data-type.js';
import { fitsStage, selectBetween } from '../../../types/stage.js';
import { type BytesVector, isNullAt, type Vector } from '../../../types/vector.js';
import type { VectorFilter } from '../../expressions/evaluate/vector.js';
import type { SortKey } from '../../planner/plan.js';

/**
 * For a sort that already has all the rows it needs up to `lastRow` of `kept`: a filter that drops rows which sort
 * after it by the first key alone. That is most rows, and they are dropped before their keys are encoded.
 */
export function cutoffFilter(type: DataType, key: SortKey, kept: Vector, lastRow: number): VectorFilter | undefined {
  if (isNullAt(kept, lastRow)) return undefined;
  const sign = key.descending ? -1 : 1;
  if (kept.kind === 'number') return numberCutoff(key.column, sign, kept.values[lastRow]);
  if (kept.kind !== 'bytes' || !isTextType(type)) return undefined;
  const limit = new Uint8Array(kept.bytes.subarray(kept.starts[lastRow], kept.ends[lastRow]));
  return textCutoff(key.column, sign, new DataView(limit.buffer));
}

function numberCutoff(position: number, sign: number, limit: number): VectorFilter {
  const [min, max] = sign > 0 ? [Number.NEGATIVE_INFINITY, limit] : [limit, Number.POSITIVE_INFINITY];
  const contending = { min, max, keepsNaN: true };
  return (columns, rows, count, out) => {
    const column = columns[position];
    if (column.kind === 'number' && column.nulls === null && fitsStage(rows, count)) {
      return selectBetween(column.values, contending, rows, count, out);
    }
    const values = column.kind === 'number' ? column.values : undefined;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (values === undefined || !(sign * values[row] > sign * limit) || isNullAt(column, row)) out[kept++] = row;
    }
    return kept;
  };
}

function textCutoff(position: number, sign: number, limit: DataView): VectorFilter {
  const length = limit.byteLength;
  return (columns, rows, count, out) => {
    const column = columns[position] as BytesVector;
    const { view, starts, ends } = column;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const order = compareBytes(view, starts[row], ends[row], limit, 0, length);
      if (sign * order <= 0 || isNullAt(column, row)) out[kept++] = row;
    }
    return kept;
  };
}
