import type { Table } from '../../engine/catalog/schema.js';
import { type ByteParser, checkTextBytes } from '../../types/byte-input.js';
import type { FormatSettings } from '../../types/format-settings.js';
import { SqlError, type SqlErrorData, SqlState } from '../../types/sql-error.js';
import type { Workspace } from '../kernels/workspace.js';
import type { RowScanner } from '../scan/row-scanner.js';
import type { RunBuilder } from '../sort/run-builder.js';
import type { Clues } from '../spellings/clues.js';
import { MAX_EXAMPLES } from '../write/duplicates.js';
import type { RecordShape } from '../write/record-shape.js';
import { type PlainFields, PlainRows, WINDOW_BYTES } from './plain-rows.js';
import { RecordAssembler, type RowFault } from './record-assembler.js';
import type { Defaults } from './slots.js';

const MAX_SHOWN_BYTES = 100;
const VALUES_PER_STEP = 16384;

/** What the rows are read for. Plain data. */
export interface RowTarget {
  readonly table: Table;
  readonly shape: RecordShape;
  readonly defaults: Defaults;
  readonly settings: FormatSettings;
}

/** Plain data. */
export interface BadRow {
  readonly line: number;
  readonly error: SqlErrorData;
  readonly column?: number;
  /** The start of the field at fault, if one is. */
  readonly value?: string;
}

/** What a chunk held, besides its good rows. Lines count from the chunk's first. Plain data. */
export interface ChunkReport {
  rowCount: number;
  blankCount: number;
  badCount: number;
  /** The first few. */
  readonly badRows: BadRow[];
  singleQuotedCount: number;
  readonly clues: Clues;
  /** Names in pairs that the table lacks. If there are any, the rows are incomplete. */
  readonly newNames: Set<string>;
}

/** Turns the rows of one chunk into records. A subclass knows how its format's fields map to columns. */
export abstract class RowReader<Scanner extends RowScanner = RowScanner> {
  readonly report: ChunkReport = {
    rowCount: 0,
    blankCount: 0,
    badCount: 0,
    badRows: [],
    singleQuotedCount: 0,
    clues: {},
    newNames: new Set(),
  };
  /** Whether the chunk has a zero byte or is not UTF-8, so that every field must be checked. */
  hasBadBytes = false;
  hasEndMarker = false;
  protected readonly assembler: RecordAssembler;

  constructor(
    readonly scanner: Scanner,
    protected readonly target: RowTarget,
    private readonly skipsBadRows: boolean,
    parserOf: (column: number, report: ChunkReport) => ByteParser,
  ) {
    const { table, shape, defaults, settings } = target;
    this.assembler = new RecordAssembler(table, shape, defaults, settings, scanner, (column) =>
      parserOf(column, this.report),
    );
  }

  /** Reads the whole rows of the text, or as far as a bad one that is not to be skipped. It yields so that it can be paused. */
  *read(space: Workspace, builder: RunBuilder): Generator<void> {
    const { scanner, report } = this;
    const fields = this.hasBadBytes ? undefined : this.plainFields();
    const plain = fields && new PlainRows(space, scanner, this.assembler, builder, fields);
    const rowsPerStep = Math.ceil(VALUES_PER_STEP / this.target.table.columns.length);
    for (;;) {
      const offsetLimit = scanner.at + WINDOW_BYTES;
      for (let rowsLeft = rowsPerStep; rowsLeft > 0 && scanner.at < offsetLimit; ) {
        rowsLeft -= plain?.read(rowsLeft, report) ?? 0;
        if (plain?.isAtOddRow === false) continue;
        if (!this.readByTheRules(builder)) return;
        rowsLeft--;
      }
      yield;
    }
  }

  /** Undefined if no row can be taken as plain. */
  protected abstract plainFields(): PlainFields | undefined;

  /** Sets the assembler's sources for the fields known by position. Returns what is wrong with the row's shape. */
  protected abstract arrangeFields(): RowFault | 'blank' | undefined;

  /** Gives their columns to the fields that name their own, once the row is known to be text. */
  protected placeNamedFields(): RowFault | undefined {
    return undefined;
  }

  /** Whether a row that cannot be loaded is only a spacer. */
  protected isSpacer(): boolean {
    return false;
  }

  protected misshapen(message: string, hint?: string): RowFault {
    return { error: new SqlError(SqlState.badCopyFileFormat, message, { hint }) };
  }

  protected shownField(field: number): string {
    const { bytes, starts, ends } = this.scanner;
    let end = Math.min(ends[field], starts[field] + MAX_SHOWN_BYTES);
    while (end < ends[field] && end > starts[field] && (bytes[end] & 0xc0) === 0x80) end--;
    // A zero would end the message on the wire.
    return bytes.toString('utf8', starts[field], end).replaceAll('\0', '\\0') + (end < ends[field] ? '...' : '');
  }

  /** Reads one row, and returns whether to go on. */
  private readByTheRules(builder: RunBuilder): boolean {
    const result = this.scanner.next();
    this.hasEndMarker = result === 'end marker';
    if (result !== 'row' && result !== 'malformed') return false;
    const fault = result === 'row' ? this.takeRow(builder) : { error: this.scanner.problem as SqlError };
    if (fault !== undefined) this.noteBadRow(fault);
    return fault === undefined || this.skipsBadRows;
  }

  private takeRow(builder: RunBuilder): RowFault | undefined {
    const { scanner, assembler, report } = this;
    let outcome = this.arrangeFields();
    if (outcome !== 'blank' && (this.hasBadBytes || scanner.hasRawBytes)) outcome = this.findBadBytes() ?? outcome;
    outcome ??= this.placeNamedFields();
    if (outcome === undefined) {
      builder.begin(scanner.rowLine);
      try {
        assembler.write(builder.out);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        outcome = this.isSpacer() ? 'blank' : (assembler.diagnose() ?? { error });
      }
    }
    if (outcome === undefined) {
      builder.commit();
      report.rowCount++;
      report.singleQuotedCount += scanner.singleQuotedCount;
    }
    if (outcome !== 'blank') return outcome;
    report.blankCount++;
    return undefined;
  }

  private findBadBytes(): RowFault | undefined {
    const { bytes, starts, ends, count } = this.scanner;
    for (let field = 0; field < count; field++) {
      try {
        checkTextBytes(bytes, starts[field], ends[field]);
      } catch (error) {
        const column = this.assembler.sources.indexOf(field);
        return { error: SqlError.from(error), column: column < 0 ? undefined : column, field };
      }
    }
    return undefined;
  }

  private noteBadRow({ error, column, field }: RowFault): void {
    if (this.report.badCount++ >= MAX_EXAMPLES) return;
    const value = field === undefined ? undefined : this.shownField(field);
    this.report.badRows.push({ line: this.scanner.rowLine, error: error.toData(), column, value });
  }
}
