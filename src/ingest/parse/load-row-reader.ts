import { MAX_COLUMNS } from '../../engine/catalog/schema.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { END_OF_FILE_MARK, EQUALS, SPACE, TAB } from '../scan/characters.js';
import { LoadScanner } from '../scan/load-scanner.js';
import { Mark, type RowScanner, type ScannedText } from '../scan/row-scanner.js';
import { lenientParser } from '../spellings/lenient-parser.js';
import { columnFinder, foldName, objectionToName } from './column-names.js';
import type { PlainFields } from './plain-rows.js';
import type { RowFault } from './record-assembler.js';
import { RowReader, type RowTarget } from './row-reader.js';
import type { LoadSyntax } from './syntax.js';

export function createLoadRowReader(text: ScannedText, syntax: LoadSyntax, target: RowTarget): RowReader {
  const Reader = syntax.dialect.firstPair === null ? HeadedRowReader : PairRowReader;
  return new Reader(text, syntax, target);
}

/** Whether a field has nothing but white space, and no quotes around that. */
export function isBlankField({ bytes, starts, ends, marks }: RowScanner, field: number): boolean {
  for (let at = starts[field]; at < ends[field]; at++) {
    if (bytes[at] !== SPACE && bytes[at] !== TAB && bytes[at] !== END_OF_FILE_MARK) return false;
  }
  return marks[field] !== Mark.quoted;
}

export function isBlankRow(row: RowScanner): boolean {
  for (let field = 0; field < row.count; field++) if (!isBlankField(row, field)) return false;
  return true;
}

abstract class LoadRowReader extends RowReader<LoadScanner> {
  constructor(
    text: ScannedText,
    protected readonly syntax: LoadSyntax,
    target: RowTarget,
  ) {
    const scanner = new LoadScanner(text, syntax.dialect);
    super(scanner, target, syntax.skipsBadRows, (column, { clues }) => {
      const { name, type } = target.table.columns[column];
      return lenientParser(type, target.settings, syntax.conventions, syntax.dialect.nullText, (clue, value) => {
        clues[clue] ??= { line: scanner.rowLine, column: name, text: value };
      });
    });
    this.resetSources();
  }

  protected get hasDecimalComma(): boolean {
    const { isStated, value } = this.syntax.conventions.decimalMark;
    return isStated && value === 'comma';
  }

  protected resetSources(): void {
    const { sources } = this.assembler;
    const { columns } = this.syntax;
    sources.fill(-1);
    for (let field = 0; field < columns.length; field++) if (columns[field] >= 0) sources[columns[field]] = field;
  }

  /** A program that quotes every field writes an empty row as `"","",""`. */
  protected override isSpacer(): boolean {
    const { starts, ends, count } = this.scanner;
    return count > 1 && starts.slice(0, count).every((start, field) => start === ends[field]);
  }

  protected isEmpty(field: number): boolean {
    return this.scanner.starts[field] === this.scanner.ends[field] || isBlankField(this.scanner, field);
  }

  protected shownRow(): string {
    const fields = Array.from({ length: Math.min(this.scanner.count, 8) }, (_, field) => `"${this.shownField(field)}"`);
    return fields.join(', ') + (this.scanner.count > fields.length ? ', ...' : '');
  }
}

/** Format H. */
class HeadedRowReader extends LoadRowReader {
  /** A row may lack the nameless fields at the end of the header, or have more such. */
  private readonly neededCount: number;
  private readonly namelessFields: readonly number[];

  constructor(text: ScannedText, syntax: LoadSyntax, target: RowTarget) {
    super(text, syntax, target);
    this.neededCount = syntax.columns.findLastIndex((column) => column >= 0) + 1;
    this.namelessFields = syntax.columns
      .slice(0, this.neededCount)
      .flatMap((column, field) => (column < 0 ? field : []));
  }

  protected plainFields(): PlainFields {
    return { columns: this.syntax.columns, hasDecimalComma: this.hasDecimalComma };
  }

  protected arrangeFields(): RowFault | 'blank' | undefined {
    const { scanner, neededCount } = this;
    if (isBlankRow(scanner)) return 'blank';
    return scanner.count === neededCount && this.namelessFields.length === 0 ? undefined : this.checkOddRow();
  }

  private checkOddRow(): RowFault | undefined {
    const { scanner, neededCount } = this;
    let fits = scanner.count >= neededCount;
    for (let field = neededCount; fits && field < scanner.count; field++) fits = this.isEmpty(field);
    if (!fits) {
      const has = `${scanner.count} ${scanner.count === 1 ? 'field' : 'fields'}`;
      const message = `the row has ${has} where the header names ${neededCount}: ${this.shownRow()}`;
      return this.misshapen(message, this.fieldCountHint());
    }
    const stray = this.namelessFields.find((field) => !this.isEmpty(field));
    if (stray === undefined) return undefined;
    const message = `field ${stray + 1} holds "${this.shownField(stray)}", but has no name in the header`;
    return this.misshapen(message, 'Give the column a name in the header.');
  }

  private fieldCountHint(): string {
    const { bytes, starts, count, singleQuotedCount } = this.scanner;
    if (singleQuotedCount > 0) return `If its single quotes are apostrophes, add: quote '"'`;
    if (count < this.neededCount) return 'If the line is a footer or a note, add "on error skip".';
    if (this.neededCount === 1) return 'For one column of whole lines, name a separator that they lack: separator tab';
    const isQuoteLate = (start: number): boolean =>
      bytes[start] === SPACE && bytes[start + 1] === this.syntax.dialect.quote;
    return starts.slice(0, count).some(isQuoteLate)
      ? 'A quote counts only at the very start of a field. Remove the space before it.'
      : 'Put a value that holds the separator in double quotes.';
  }
}

/** Format V. */
class PairRowReader extends LoadRowReader {
  private readonly findColumn = columnFinder(this.target.table);

  protected plainFields(): PlainFields {
    const names = this.target.table.columns.map(({ name }) => name);
    return { columns: this.syntax.columns, names, hasDecimalComma: this.hasDecimalComma };
  }

  protected arrangeFields(): RowFault | 'blank' | undefined {
    const { scanner } = this;
    if (isBlankRow(scanner)) return 'blank';
    this.resetSources();
    const keyCount = this.syntax.columns.length;
    if (scanner.count >= keyCount) return undefined;
    return this.misshapen(`the row must start with the ${keyCount} values of the key, but it is: ${this.shownRow()}`);
  }

  protected override placeNamedFields(): RowFault | undefined {
    const { scanner, syntax } = this;
    let newNames: string[] | undefined;
    for (let field = syntax.columns.length; field < scanner.count; field++) {
      if (this.isEmpty(field)) continue;
      const outcome = this.placePair(field);
      if (typeof outcome === 'object') return outcome;
      if (outcome === undefined) continue;
      newNames ??= [];
      newNames.push(outcome);
    }
    // A row that is bad for another reason adds no column.
    if (newNames === undefined || this.assembler.diagnose() !== undefined) return undefined;
    for (const name of newNames) if (this.report.newNames.size <= MAX_COLUMNS) this.report.newNames.add(name);
    return undefined;
  }

  /** Narrows the field to its value and gives it to its column. Returns the name if the table lacks it. */
  private placePair(field: number): RowFault | string | undefined {
    const { scanner } = this;
    const { sources } = this.assembler;
    const { table } = this.target;
    const start = scanner.starts[field];
    let equals = start;
    while (equals < scanner.ends[field] && scanner.bytes[equals] !== EQUALS) equals++;
    const written = scanner.bytes.toString('utf8', start, equals);
    const column = equals < scanner.ends[field] ? this.findColumn(written) : undefined;
    if (column !== undefined) {
      if (sources[column] >= 0) return this.misshapen(`the row gives "${table.columns[column].name}" twice`);
      sources[column] = field;
      scanner.starts[field] = equals + 1;
      return undefined;
    }
    const name = foldName(written);
    if (equals === scanner.ends[field] || name === '') {
      const hint = 'In format V, a row is its key and then name=value pairs. A file with a header is format H.';
      return this.misshapen(`"${this.shownField(field)}" is not name=value`, hint);
    }
    const objection = objectionToName(name);
    if (objection !== undefined) return this.misshapen(`the name in "${this.shownField(field)}" ${objection}`);
    if (!this.syntax.isStrict) return name;
    return { error: new SqlError(SqlState.undefinedColumn, `table "${table.name}" has no column "${name}"`) };
  }
}
