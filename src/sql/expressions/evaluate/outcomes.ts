import type { ComparisonOperator } from '../expression.js';

/** A comparison as the set of orders that satisfy it. Bit 0 is less, bit 1 equal and bit 2 greater. */
export const OUTCOMES: Readonly<Record<ComparisonOperator, number>> = {
  '<': 0b001,
  '=': 0b010,
  '>': 0b100,
  '<=': 0b011,
  '>=': 0b110,
  '<>': 0b101,
};

/** A limit on a column's values. */
export interface Bound<T> {
  readonly value: T;
  /** The orders against `value` that pass. */
  readonly outcomes: number;
}

/** The bound that turns lesser values away, and the one that turns greater ones away. An equality does both. */
export function lowAndHigh<T>(bounds: readonly Bound<T>[]): (Bound<T> | undefined)[] {
  return [OUTCOMES['<'], OUTCOMES['>']].map((side) => bounds.find(({ outcomes }) => (outcomes & side) === 0));
}

/** The orders for which the comparison is `wanted`. */
export function outcomesOf(operator: ComparisonOperator, wanted: boolean): number {
  return wanted ? OUTCOMES[operator] : OUTCOMES[operator] ^ 0b111;
}

/** 1 if `order`, which is negative, zero or positive, is among the outcomes, and else 0. */
export function satisfies(outcomes: number, order: number): number {
  return (outcomes >> (+(order >= 0) + +(order > 0))) & 1;
}
