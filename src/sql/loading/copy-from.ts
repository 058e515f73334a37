import type { Table } from '../../engine/catalog/schema.js';
import { bulkInsert } from '../../ingest/bulk-insert.js';
import { type ByteStream, consuming, type Peeked, peek } from '../../ingest/input/peek.js';
import { toUtf8 } from '../../ingest/input/transcode.js';
import { readRows, type Supervisor } from '../../ingest/parse/read-rows.js';
import type { BadRow } from '../../ingest/parse/row-reader.js';
import { wholeLinesLength } from '../../ingest/scan/characters.js';
import { type CopyDialect, type CopyScanner, createCopyScanner } from '../../ingest/scan/copy-scanner.js';
import { Mark, textToScan } from '../../ingest/scan/row-scanner.js';
import { DuplicateKeyError } from '../../ingest/write/duplicates.js';
import { openTableWriter } from '../../ingest/write/table-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { readBinaryRows } from './binary-rows.js';
import { defaultsOf } from './column-defaults.js';
import type { CopyOption } from './copy-options.js';
import { type CopySettings, checkCopyOptions, encodingOf } from './copy-settings.js';
import { HEAD_BYTES, type LoadingContext, USUAL_SIZES } from './loading-context.js';

/**
 * Runs `COPY … FROM` into the columns at these positions, and returns the number of rows. `open` is
 * called once the options have been checked.
 */
export async function copyFrom(
  context: LoadingContext,
  table: Table,
  columns: readonly number[],
  options: readonly CopyOption[],
  open: (format: 'text' | 'binary') => ByteStream,
): Promise<number> {
  const names = columns.map((column) => table.columns[column].name);
  const settings = checkCopyOptions(options, 'from', names);
  const encoding = await encodingOf(settings);
  try {
    if (settings.format === 'binary') {
      return await consuming(open('binary'), (input) =>
        bulkInsert(context, table, readBinaryRows(context, table, columns, input), 'error'),
      );
    }
    return await consuming(open('text'), (input) =>
      copyText(context, table, columns, settings, toUtf8(input, encoding)),
    );
  } catch (error) {
    if (!(error instanceof DuplicateKeyError) || error.duplicate.line === 0) throw error;
    throw errorAt(table, { line: error.duplicate.line, error: error.toData() });
  }
}

async function copyText(
  context: LoadingContext,
  table: Table,
  columns: readonly number[],
  settings: CopySettings,
  input: ByteStream,
): Promise<number> {
  const start = await peek(input, HEAD_BYTES);
  const { dialect, offset, linesBefore } = readFirstRow(start, table, columns, settings);
  const { defaults, lateValues } = defaultsOf(context, table, columns);
  let rowCount = 0;
  const supervisor: Supervisor = {
    isInDoubt: false,
    syntax: () => ({ kind: 'copy', dialect, columns }),
    rowTarget: () => ({ table, defaults, settings: { timeZone: context.timeZone } }),
    errorFor: (row) => errorAt(table, row),
    review({ report: { badRows } }, lines): boolean {
      if (badRows.length > 0) throw errorAt(table, { ...badRows[0], line: badRows[0].line + lines });
      return true;
    },
    accepted({ report }): void {
      rowCount += report.rowCount;
    },
  };
  const { chunkBytes, smallInputBytes } = context.sizes ?? USUAL_SIZES;
  const isSmall = start.isWhole && start.head.length <= smallInputBytes;
  const writer = openTableWriter(context, table, { onDuplicate: 'error', isSmall, lateValues });
  try {
    await readRows(context, { stream: start.from(offset), linesBefore, chunkBytes }, supervisor, writer);
    await writer.finish();
    return rowCount;
  } finally {
    await writer.close();
  }
}

/** The first row shows how every line must end, and may be a header. */
function readFirstRow(
  { head, isWhole }: Peeked,
  table: Table,
  columns: readonly number[],
  settings: CopySettings,
): { dialect: CopyDialect; offset: number; linesBefore: number } {
  const open = { ...settings, kind: settings.format === 'csv' ? 'csv' : 'text' } as const;
  const scanner = createCopyScanner(
    textToScan(isWhole ? head : head.subarray(0, wholeLinesLength(head)), isWhole),
    open,
  );
  const result = scanner.next();
  const dialect = { ...open, lineEnd: scanner.lineEnd };
  if (settings.header === false || result === 'end marker') return { dialect, offset: 0, linesBefore: 0 };
  let problem = scanner.problem;
  if (result !== 'row' && !isWhole) {
    problem ??= new SqlError(SqlState.programLimitExceeded, `the header is longer than ${HEAD_BYTES / 1024} KB`);
  }
  if (settings.header === 'match')
    problem ??= mismatchOf(
      scanner,
      columns.map((column) => table.columns[column].name),
    );
  if (problem !== undefined) throw errorAt(table, { line: 1, error: problem.toData() });
  return { dialect, offset: scanner.at, linesBefore: scanner.linesPassed };
}

function mismatchOf(header: CopyScanner, names: readonly string[]): SqlError | undefined {
  if (header.count !== names.length) {
    const message = `wrong number of fields in header line: got ${header.count}, expected ${names.length}`;
    return new SqlError(SqlState.badCopyFileFormat, message);
  }
  const field = names.findIndex((name, i) => header.marks[i] === Mark.null || header.fieldText(i) !== name);
  if (field < 0) return undefined;
  const got =
    header.marks[field] === Mark.null
      ? 'null value'
      : `"${header.fieldText(field).slice(0, 100).replaceAll('\0', '')}"`;
  const message = `column name mismatch in header line field ${field + 1}: got ${got}, expected "${names[field]}"`;
  return new SqlError(SqlState.badCopyFileFormat, message);
}

function errorAt(table: Table, { line, error, column, value }: BadRow): SqlError {
  const field = column === undefined || value === undefined ? '' : `, column ${table.columns[column].name}: "${value}"`;
  return new SqlError(error.code, error.message, {
    ...error.fields,
    where: `COPY ${table.name}, line ${line}${field}`,
  });
}
