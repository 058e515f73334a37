/** The session's settings that decide how values are read and printed. Plain data. */
export interface FormatSettings {
  /** A name that `canonicalTimeZone` gave. */
  readonly timeZone: string;
  /** Zero or less rounds floats. By default they print with the fewest digits that read back exactly. */
  readonly extraFloatDigits?: number;
  /** What `'now'` and `'today'` mean, as `Date.now()` gives it. By default they read the clock. */
  readonly transactionStartMs?: number;
}

export const DEFAULT_FORMAT_SETTINGS: FormatSettings = { timeZone: 'UTC' };
