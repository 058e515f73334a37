import { BIGINT, DOUBLE, NUMERIC } from '../../../types/data-type.js';
import { Decimal } from '../../../types/decimal.js';
import {
  addDecimals,
  decimalOf,
  divideDecimals,
  multiplyDecimals,
  subtractDecimals,
} from '../../../types/numbers/decimal-math.js';
import { sqrtDecimal } from '../../../types/numbers/decimal-powers.js';
import { checkFloat } from '../../../types/numbers/float.js';
import type { Integer } from '../../../types/numbers/integer.js';
import type { Fold } from './folds.js';

export interface VarianceKind {
  /** Divide by one less than the count. */
  readonly isSample: boolean;
  /** Give the standard deviation. */
  readonly takesRoot: boolean;
}

export function exactVariance({
  isSample,
  takesRoot,
}: VarianceKind): Fold<[count: number, sum: Decimal, squares: Decimal]> {
  return {
    stateTypes: [BIGINT, NUMERIC, NUMERIC],
    ofRow([value]) {
      const x = value instanceof Decimal ? value : decimalOf(value as Integer);
      return [1, x, multiplyDecimals(x, x)];
    },
    combine: (a, b) => [a[0] + b[0], addDecimals(a[1], b[1]), addDecimals(a[2], b[2])],
    finish([count, sum, squares]) {
      if (isSample && count === 1) return null;
      const spread = subtractDecimals(multiplyDecimals(decimalOf(count), squares), multiplyDecimals(sum, sum));
      if (spread.unscaled === 0n) return decimalOf(0);
      const variance = divideDecimals(spread, decimalOf(BigInt(count) * BigInt(isSample ? count - 1 : count)));
      return takesRoot ? sqrtDecimal(variance, variance.scale) : variance;
    },
  };
}

/** By the method of Youngs and Cramer, which keeps squared distances from the mean and so does not cancel. */
export function floatVariance({
  isSample,
  takesRoot,
}: VarianceKind): Fold<[count: number, sum: number, spread: number]> {
  return {
    stateTypes: [BIGINT, DOUBLE, DOUBLE],
    ofRow: ([value]) => [1, value as number, Number.isFinite(value) ? 0 : Number.NaN],
    combine([countA, sumA, spreadA], [countB, sumB, spreadB]) {
      const count = countA + countB;
      const sum = sumA + sumB;
      const distance = countB === 1 ? sumB * count - sum : sumA / countA - sumB / countB;
      const between =
        countB === 1 ? (distance * distance) / (count * countA) : (countA * countB * distance * distance) / count;
      return [count, sum, checkFloat(spreadA + spreadB + between, false, true)];
    },
    finish([count, , spread]) {
      if (isSample && count === 1) return null;
      const variance = spread / (isSample ? count - 1 : count);
      return takesRoot ? Math.sqrt(variance) : variance;
    },
  };
}
