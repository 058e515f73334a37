import { SqlError, SqlState } from '../../types/sql-error.js';
import type { Clue, Clues, Conventions, DateOrder, DecimalMark, Sighting } from './clues.js';

const DATE_OPTIONS = 'add "date order dmy" or "date order mdy"';
const DECIMAL_OPTIONS = 'add "decimal comma" or "decimal point"';
const ENCODING_OPTION = "add the file's encoding, as in: encoding 'windows-1252'";

/** Clues that cannot both be true of one file, what the first of each shows, and how the user can settle it. */
const CONFLICTS: readonly { a: Clue; b: Clue; aShows: string; bShows: string; advice: string }[] = [
  { a: 'not utf-8', b: 'utf-8', aShows: 'is not UTF-8', bShows: 'is', advice: `mend the file, or ${ENCODING_OPTION}` },
  { a: 'dmy', b: 'mdy', aShows: 'has the day first', bShows: 'has the month first', advice: DATE_OPTIONS },
  { a: 'comma', b: 'point', aShows: 'has a decimal comma', bShows: 'has a decimal point', advice: DECIMAL_OPTIONS },
  {
    a: 'comma',
    b: 'point assumed',
    aShows: 'has a decimal comma',
    bShows: 'may have a decimal point',
    advice: DECIMAL_OPTIONS,
  },
];

export function placeOf({ line, column }: Pick<Sighting, 'line' | 'column'>): string {
  return column === undefined ? `line ${line}` : `line ${line}, column "${column}"`;
}

/** Draws conclusions from the clues of a whole file, whatever their order, and refuses to guess. */
export class Inquiry {
  /** Lines count from the file's first. */
  readonly clues: Clues = {};
  private foreignness = 0;

  constructor(
    private readonly statedOrder: DateOrder | undefined,
    private readonly statedMark: DecimalMark | undefined,
  ) {}

  get conventions(): Conventions {
    const { clues, statedOrder, statedMark } = this;
    const order = (['dmy', 'mdy'] as const).find((clue) => clues[clue] !== undefined);
    const mark = (['point', 'comma'] as const).find((clue) => clues[clue] !== undefined);
    return {
      dateOrder: { value: statedOrder ?? order, isStated: statedOrder !== undefined },
      decimalMark: { value: statedMark ?? mark, isStated: statedMark !== undefined },
    };
  }

  get isInDoubt(): boolean {
    return this.openDoubt() !== undefined;
  }

  /** Throws if the clues contradict one another, or those learnt before. */
  learn(clues: Clues, linesBefore: number): void {
    for (const [clue, sighting] of Object.entries(clues) as [Clue, Sighting][]) {
      this.clues[clue] ??= { ...sighting, line: sighting.line + linesBefore };
    }
    const date = this.clues['short year'];
    if (date !== undefined) {
      const message = `"${date.text}" is ambiguous, since its year has two digits: add "date order dmy", "mdy" or "ymd"`;
      throw new SqlError(SqlState.invalidDatetimeFormat, `${placeOf(date)}: ${message}`);
    }
    for (const { a, b, aShows, bShows, advice } of CONFLICTS) {
      const [first, second] = [this.clues[a], this.clues[b]];
      if (first === undefined || second === undefined) continue;
      const contrast = `"${first.text}" ${aShows}, but "${second.text}" on line ${second.line} ${bShows}`;
      const code = a === 'not utf-8' ? SqlState.characterNotInRepertoire : SqlState.badCopyFileFormat;
      throw new SqlError(code, `${placeOf(first)}: ${contrast}: ${advice}`);
    }
  }

  /** Takes the `foreignness` of each part of an unmarked text, once. */
  weigh(foreignness: number): void {
    this.foreignness += foreignness;
  }

  /**
   * Throws if the whole file has left something open. Spreadsheets separate with semicolons where the decimal mark is
   * a comma, so in such a file 1.234 cannot be taken for a fraction on trust.
   */
  conclude(hasSemicolons: boolean): void {
    const doubt = this.openDoubt() ?? (hasSemicolons ? this.numberDoubt(this.clues['point assumed']) : undefined);
    if (doubt !== undefined) throw doubt;
    const legacy = this.clues['not utf-8'];
    if (legacy === undefined || this.foreignness <= 0) return;
    const message = `the text is not UTF-8, and "${legacy.text}" does not look like Windows-1252 either`;
    const advice =
      "add the file's encoding, as in: encoding 'windows-1250', 'windows-1251', 'macintosh', 'cp850' or 'gbk'";
    throw new SqlError(SqlState.characterNotInRepertoire, `${placeOf(legacy)}: ${message}: ${advice}`);
  }

  private openDoubt(): SqlError | undefined {
    const { dateOrder } = this.conventions;
    const { 'date in doubt': date, 'number in doubt': number } = this.clues;
    if (date !== undefined && dateOrder.value === undefined) {
      const message = `"${date.text}" is ambiguous, and no date in the file shows whether the day or the month is first`;
      return new SqlError(SqlState.invalidDatetimeFormat, `${placeOf(date)}: ${message}: ${DATE_OPTIONS}`);
    }
    return this.numberDoubt(number);
  }

  private numberDoubt(number: Sighting | undefined): SqlError | undefined {
    if (number === undefined || this.conventions.decimalMark.value !== undefined) return undefined;
    const message = `"${number.text}" is ambiguous, and no number in the file shows whether it has a fraction or thousands`;
    return new SqlError(SqlState.invalidTextRepresentation, `${placeOf(number)}: ${message}: ${DECIMAL_OPTIONS}`);
  }
}
