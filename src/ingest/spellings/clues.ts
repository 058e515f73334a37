// Some things about a file are not marked anywhere, and only its values tell: the encoding, the order of day and
// month, the decimal mark. Each chunk notes its clues, and conclusions are drawn from the clues of the whole file.

export type DateOrder = 'dmy' | 'mdy' | 'ymd';
export type DecimalMark = 'point' | 'comma';

export type Clue =
  | 'utf-8'
  | 'not utf-8'
  /** A value that can be read in this way only. */
  | DateOrder
  | DecimalMark
  /** Such as 1.234, which is read as SQL reads it, though decimal commas elsewhere would make it 1234. */
  | 'point assumed'
  /** A date whose year has two digits, so that only the user can say which part it is. */
  | 'short year'
  /** A value that cannot be read until another has settled the matter. */
  | 'date in doubt'
  | 'number in doubt';

/** The first place where a clue was seen. */
export interface Sighting {
  readonly line: number;
  readonly column?: string;
  readonly text: string;
}

export type Clues = Partial<Record<Clue, Sighting>>;

/** Notes that the value being read gives a clue. */
export type Witness = (clue: Clue, text: string) => void;

/** `isStated` means that the user gave it, so that a value written otherwise is simply bad. */
export interface Convention<T> {
  readonly value: T | undefined;
  readonly isStated: boolean;
}

/** What is known of a file so far. Plain data. */
export interface Conventions {
  readonly dateOrder: Convention<DateOrder>;
  readonly decimalMark: Convention<DecimalMark>;
}
