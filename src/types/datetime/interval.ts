const MICROS_PER_DAY = 86_400_000_000n;

/** A span of time. Months and days are kept apart, because their lengths depend on the date they are added to. */
export class Interval {
  constructor(
    readonly months: number,
    readonly days: number,
    readonly micros: bigint,
  ) {}

  /** The length by which intervals compare, with 30 days to a month. */
  get spanMicros(): bigint {
    return BigInt(this.months * 30 + this.days) * MICROS_PER_DAY + this.micros;
  }
}
