import type { Layout } from '../../ingest/layout/find-layout.js';
import type { Clues } from '../../ingest/spellings/clues.js';
import type { WriteTally } from '../../ingest/write/duplicates.js';
import { counted, describeDuplicate, withExamples } from './load-messages.js';
import { type LoadSettings, SEPARATOR_WORDS } from './load-settings.js';
import type { LoadSupervisor } from './load-supervisor.js';

/** What the file's first bytes showed. */
interface Container {
  readonly isGzip: boolean;
  readonly encoding: string | undefined;
  readonly hasMark: boolean;
}

/** What was detected and is not the usual, or undefined for a plain file. */
export function detectionNotice(
  settings: LoadSettings,
  { isGzip, encoding, hasMark }: Container,
  { dialect, titleLines }: Layout,
  clues: Clues,
): string | undefined {
  const stated = settings.layout;
  const separator = String.fromCharCode(dialect.separator);
  const separatorName = [...SEPARATOR_WORDS].find(([, character]) => character === separator)?.[0] ?? `'${separator}'`;
  const dateOrder = (['dmy', 'mdy'] as const).find((order) => clues[order] !== undefined);
  const shownBy = (clue: keyof Clues): string => `(as "${clues[clue]?.text}" on line ${clues[clue]?.line} shows)`;
  const findings = [
    isGzip && 'gzip',
    settings.encoding === undefined &&
      encoding !== undefined &&
      `encoding ${encoding}${hasMark ? ' with a byte-order mark' : ''}`,
    clues['not utf-8'] !== undefined && `encoding Windows-1252 ${shownBy('not utf-8')}`,
    stated.skipLines === undefined &&
      titleLines > 0 &&
      `${counted(titleLines, 'line')} above the ${stated.format === 'H' ? 'header' : 'rows'}`,
    stated.separator === undefined && separator !== ',' && `separator ${separatorName}`,
    dialect.skipsSpaces && 'spaces after each separator',
    stated.quoting.curlyQuotes === undefined && dialect.curlyQuotes && 'curly quotes',
    clues.comma !== undefined && `decimal comma ${shownBy('comma')}`,
    dateOrder !== undefined && `date order ${dateOrder} ${shownBy(dateOrder)}`,
  ].filter((finding) => finding !== false);
  return findings.length === 0 ? undefined : `detected ${findings.join(', ')}`;
}

/** Accounts for every row that was read and not simply inserted. */
export function rowNotices(
  read: LoadSupervisor,
  layout: Layout,
  written: WriteTally,
  addedNames: readonly string[],
): string[] {
  const { badCount, blankCount, singleQuotedCount, table } = read;
  const { replacedCount, skippedCount } = written;
  const names = addedNames.map((name) => `"${name}"`).join(', ');
  const duplicates = written.skipped.map(describeDuplicate);
  return [
    addedNames.length > 0 && `added ${counted(addedNames.length, 'text column')} to table "${table.name}": ${names}`,
    singleQuotedCount > 0 &&
      layout.dialect.singleQuotes &&
      !layout.isFirstRowSingleQuoted &&
      `took the single quotes off ${counted(singleQuotedCount, 'field')}; if they are part of the data, load with: quote '"'`,
    blankCount > 0 && `passed over ${counted(blankCount, 'blank row')}`,
    badCount > 0 && withExamples(`skipped ${counted(badCount, 'bad row')}`, read.badRows, badCount),
    skippedCount > 0 &&
      withExamples(`skipped ${counted(skippedCount, 'row')} with a duplicate key`, duplicates, skippedCount),
    replacedCount > 0 && `replaced ${counted(replacedCount, 'row')} that had the same key`,
  ].filter((notice) => notice !== false);
}
