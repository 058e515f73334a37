import { SqlError } from '../../types/sql-error.js';
import { copyInto } from '../input/chunks.js';
import { ABSENT_FIELD, NULL_FIELD, SlotFlag, SlotKind } from '../kernels/kernels.js';
import type { Workspace } from '../kernels/workspace.js';
import type { RowScanner } from '../scan/row-scanner.js';
import type { RunBuilder } from '../sort/run-builder.js';
import { ABSENT, NULL, type RecordAssembler } from './record-assembler.js';
import type { ChunkReport } from './row-reader.js';
import { nullFlagsOf } from './slots.js';

/** Small enough to stay in the processor's cache. A longer row is not plain. */
export const WINDOW_BYTES = 128 * 2 ** 10;
/** A row that the kernel leaves this near the end of the window was most likely just cut short by it. */
const WINDOW_TAIL_BYTES = 8 * 2 ** 10;
/** How far beyond a run's limit a converted value may end. The rest of the builder's slack is for the rest of its row. */
const OVERSHOOT_BYTES = 512 * 2 ** 10;

/** How the fields of a plain row map to columns. */
export interface PlainFields {
  /** The column of each leading field, or -1 for one that must be empty. */
  readonly columns: readonly number[];
  /** In format V, the name of every column. */
  readonly names?: readonly string[];
  /** Whether the statement says that a point in a number is not its decimal mark. */
  readonly hasDecimalComma?: boolean;
}

/**
 * The fast way through text. A kernel takes rows from where the scanner stands for as long as they are plain and good,
 * and makes the same records that the scanner and the assembler would.
 */
export class PlainRows {
  /** Whether the last `read` stopped before a row that the scanner must take. It may have spoilt its copy of that row. */
  isAtOddRow = true;
  private readonly window: number;
  /** The part of the text that the window holds. */
  private windowStart = 0;
  private windowEnd = 0;

  constructor(
    private readonly space: Workspace,
    private readonly scanner: RowScanner,
    private readonly assembler: RecordAssembler,
    private readonly builder: RunBuilder,
    fields: PlainFields,
  ) {
    const { kernels } = space;
    const { flags, separator, quote, oddFirst, oddOutside, oddInside, nullText } = scanner.plainSyntax();
    kernels.defineSyntax(
      flags,
      separator,
      quote,
      oddFirst,
      oddOutside,
      oddInside,
      space.hold(nullText),
      nullText.length,
    );

    const { slots, keySlotCount, sources } = assembler;
    const columns = space.allocateList(fields.columns.length);
    columns.set(fields.columns);
    const tables = space.allocate(16 * (sources.length + slots.length));
    kernels.defineRows(tables, sources.length, keySlotCount, slots.length, columns.byteOffset, columns.length);
    for (const [i, slot] of slots.entries()) {
      const { kind, scale = 0 } = slot.plain;
      const limit = kind === SlotKind.text ? Math.min(slot.plain.limit, this.safeBytesOf(i)) : slot.plain.limit;
      const role = (i < keySlotCount ? SlotFlag.isKey : 0) | (fields.hasDecimalComma ? 0 : SlotFlag.takesPoints);
      kernels.defineSlot(i, slot.column, kind, role | nullFlagsOf(slot), scale, limit);
    }
    for (const [column, name] of (fields.names ?? []).entries()) {
      kernels.defineName(column, space.hold(Buffer.from(name)), Buffer.byteLength(name));
    }
    this.window = space.allocate(WINDOW_BYTES + 1);
    space.converter = (slot, start, end, out, row) => this.convert(slot, start, end, out, row);
  }

  /** Reads at most `rowLimit` rows, moves the scanner past them, and returns their number. */
  read(rowLimit: number, report: ChunkReport): number {
    const { scanner, builder } = this;
    const { kernels } = this.space;
    if (scanner.at >= this.windowEnd) this.loadWindow();
    const origin = this.window - this.windowStart;
    const wanted = Math.min(rowLimit, builder.records.length - builder.count);
    const count = kernels.readRows(
      origin + scanner.at,
      origin + this.windowEnd,
      builder.base + builder.committedBytes,
      builder.base + builder.limitBytes,
      builder.records.byteOffset + 4 * builder.count,
      wanted,
      scanner.linesPassed + 1,
    );
    scanner.at = kernels.textEnd() - origin;
    const isCutShort = this.windowEnd < scanner.text.length && this.windowEnd - scanner.at < WINDOW_TAIL_BYTES;
    if (isCutShort) this.windowEnd = scanner.at;
    this.isAtOddRow = count < wanted && !isCutShort;
    scanner.linesPassed += count;
    report.rowCount += count;
    report.singleQuotedCount += kernels.singleQuotedCount();
    builder.commitMany(count, kernels.entriesEnd() - builder.base);
    return count;
  }

  private loadWindow(): void {
    const { at, text } = this.scanner;
    this.windowStart = at;
    this.windowEnd = Math.min(at + WINDOW_BYTES, text.length);
    copyInto(this.space.bytes, this.window, text.bytes.subarray(at, this.windowEnd));
    this.space.bytes[this.window + this.windowEnd - at] = 0;
  }

  /** A row with a longer value may be too long for an index, which only the whole row can tell. */
  private safeBytesOf(slot: number): number {
    const { indexLimit, slots } = this.assembler;
    return indexLimit.safeValueBytes[slots[slot].column];
  }

  private convert(slot: number, start: number, end: number, out: number, row: number): number {
    const { scanner, builder } = this;
    scanner.rowLine = scanner.linesPassed + 1 + row;
    builder.rewind(out - builder.base);
    try {
      this.assembler.writeSlot(
        builder.out,
        slot,
        this.space,
        start === NULL_FIELD ? NULL : start === ABSENT_FIELD ? ABSENT : start,
        end,
      );
    } catch (error) {
      if (error instanceof SqlError) return 0;
      throw error;
    }
    const fits = builder.isInPlace && builder.out.length <= builder.limitBytes + OVERSHOOT_BYTES;
    const after = builder.base + builder.out.length;
    return fits && after - out <= this.safeBytesOf(slot) ? after : 0;
  }
}
