import type { Table } from '../../engine/catalog/schema.js';
import { decompress } from '../../ingest/input/decompress.js';
import { type ByteStream, consuming, type Peeked, peek } from '../../ingest/input/peek.js';
import { decodeFile } from '../../ingest/input/transcode.js';
import { findLayout, type Layout } from '../../ingest/layout/find-layout.js';
import { HeadLines } from '../../ingest/layout/head-lines.js';
import { readRows } from '../../ingest/parse/read-rows.js';
import { SEMICOLON, wholeLinesLength } from '../../ingest/scan/characters.js';
import { Inquiry } from '../../ingest/spellings/inquiry.js';
import { examineUnmarked, unconvertedLength } from '../../ingest/spellings/unmarked-text.js';
import { DuplicateKeyError } from '../../ingest/write/duplicates.js';
import { openTableWriter } from '../../ingest/write/table-writer.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import { defaultsOf } from './column-defaults.js';
import { addTextColumns, matchHeader } from './load-columns.js';
import { describeDuplicate } from './load-messages.js';
import { detectionNotice, rowNotices } from './load-notices.js';
import type { LoadOptions } from './load-options.js';
import { checkLoadOptions, type LoadSettings } from './load-settings.js';
import { LoadSupervisor } from './load-supervisor.js';
import { HEAD_BYTES, type LoadingContext, USUAL_SIZES } from './loading-context.js';

/**
 * Loads a file into a table and returns the number of rows loaded. A piece of `input` need only stay
 * valid until the next is asked for. On a failure the rest of `input` is left unread.
 */
export async function runLoad(
  context: LoadingContext,
  table: Table,
  options: LoadOptions,
  input: ByteStream,
): Promise<number> {
  const settings = await checkLoadOptions(options);
  try {
    return await consuming(input, (file) => load(context, table, settings, file));
  } catch (error) {
    throw context.signal.aborted ? error : asLoadError(error);
  }
}

async function load(
  context: LoadingContext,
  original: Table,
  settings: LoadSettings,
  file: ByteStream,
): Promise<number> {
  const { content, isGzip } = await decompress(file);
  const decoded = await decodeFile(content, settings.encoding);
  const isEncodingKnown = decoded.encoding !== undefined;
  const start = await peek(decoded.content, HEAD_BYTES);
  const inquiry = new Inquiry(settings.dateOrder, settings.decimalMark);
  const { layout, dataOffset } = await readHead(start, original, settings, isEncodingKnown ? undefined : inquiry);

  const isHeaded = settings.layout.format === 'H';
  const { columns, newNames } = isHeaded
    ? matchHeader(original, layout, settings)
    : { columns: original.key, newNames: [] };
  const table = addTextColumns(context.transaction, original, newNames);
  const { defaults, lateValues } = defaultsOf(context, table, columns);
  const plan = { settings, dialect: layout.dialect, columns, defaults, isEncodingKnown };
  const supervisor = new LoadSupervisor(context, table, plan, inquiry);

  const { chunkBytes, smallInputBytes } = context.sizes ?? USUAL_SIZES;
  const isSmall = start.isWhole && start.head.length <= smallInputBytes;
  const writer = openTableWriter(context, table, { onDuplicate: settings.onDuplicate, isSmall, lateValues });
  try {
    await readRows(
      context,
      { stream: start.from(dataOffset), linesBefore: layout.dataLine, chunkBytes },
      supervisor,
      writer,
    );
    inquiry.conclude(layout.dialect.separator === SEMICOLON);
    const written = await writer.finish();
    const detected = detectionNotice(settings, { ...decoded, isGzip }, layout, inquiry.clues);
    if (detected !== undefined) context.notice(detected);
    const addedNames = supervisor.table.columns.slice(original.columns.length).map(({ name }) => name);
    for (const notice of rowNotices(supervisor, layout, written, addedNames)) context.notice(notice);
    return supervisor.rowCount - written.skippedCount;
  } finally {
    await writer.close();
  }
}

/** Finds the layout, and where in the stream the rows start. `inquiry` is given if the encoding is still open. */
async function readHead(
  { head, isWhole }: Peeked,
  table: Table,
  settings: LoadSettings,
  inquiry: Inquiry | undefined,
): Promise<{ layout: Layout; dataOffset: number }> {
  const lines = isWhole ? head : head.subarray(0, wholeLinesLength(head));
  const whole = inquiry && (await examineUnmarked(lines, false));
  const converted = whole?.converted;
  if (whole?.converted !== undefined && whole.clues['utf-8'] !== undefined) inquiry?.learn(whole.clues, 0);
  const headLines = new HeadLines(converted ?? lines, isWhole);
  const layout = findLayout(headLines, table, settings.layout);
  const textOffset = headLines.startOf(layout.dataLine);
  const dataOffset = converted === undefined ? textOffset : unconvertedLength(converted, textOffset);
  if (inquiry !== undefined) {
    const { clues, foreignness } = await examineUnmarked(lines.subarray(0, dataOffset), false);
    inquiry.learn(clues, 0);
    inquiry.weigh(foreignness);
  }
  return { layout, dataOffset };
}

function asLoadError(error: unknown): unknown {
  if (error instanceof DuplicateKeyError) {
    const hint = 'To load the other rows, add "on duplicate skip" or "on duplicate replace".';
    const fields = { ...error.fields, detail: undefined, hint: error.duplicate.index === undefined ? hint : undefined };
    return new SqlError(error.code, `${describeDuplicate(error.duplicate)}; nothing was loaded`, fields);
  }
  // The client's own words, when it gave up, are passed on as they are.
  if (!(error instanceof SqlError) || error.code === SqlState.queryCanceled) return error;
  return Object.assign(new SqlError(error.code, `${error.message}; nothing was loaded`, error.fields), {
    cause: error.cause,
  });
}
