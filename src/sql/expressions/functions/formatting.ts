// Functions that make text of values of any type, and read it back by a template.

import { localToMoment, timestampToDate } from '../../../types/datetime/arithmetic.js';
import { isFiniteTimestamp } from '../../../types/datetime/calendar.js';
import { offsetAt, type TimeZone, timeZoneOf, toLocal } from '../../../types/datetime/time-zone.js';
import { invalidArgument, quoted } from '../../../types/input-errors.js';
import { decimalOf, divideRounding, magnitudeOf, parseDecimal } from '../../../types/numbers/decimal-math.js';
import type { Integer } from '../../../types/numbers/integer.js';
import { SqlError, SqlState } from '../../../types/sql-error.js';
import { formatText } from '../../../types/text-output.js';
import { characterCount } from '../../../types/utf8.js';
import type { Value } from '../../../types/value.js';
import { quoteIdentifier, quoteLiteral } from '../../parser/quote.js';
import type { EvaluationContext } from '../context.js';
import type { Call } from '../expression.js';
import { checkPatternLength } from '../patterns/match-limits.js';
import { formatByTemplate, parseByTemplate } from './datetime-templates.js';
import { define, defineVariadic, type FunctionDefinition, READS_CONTEXT } from './definition.js';
import { formatNumberByTemplate } from './number-template.js';
import { checkLength, joinTexts } from './size-limits.js';

type Texts = readonly (string | null)[];

/** A variadic function of its arguments' text forms. */
function ofTexts(
  name: string,
  parameters: readonly ('text' | 'any')[],
  apply: (texts: Texts) => Value,
): FunctionDefinition {
  const body = (values: readonly Value[], context: EvaluationContext, { args }: Call): Value =>
    apply(values.map((value, i) => (value === null ? null : formatText(args[i].type, value, context))));
  return defineVariadic(name, parameters, 'text', body, READS_CONTEXT);
}

function withoutNulls(texts: Texts): string[] {
  return texts.filter((text) => text !== null);
}

function format([template, ...args]: Texts): string | null {
  checkPatternLength(template ?? '');
  let next = 0;
  let length = 0;
  const substitute = (all: string, position?: string, dash?: string, width?: string, letter?: string): string => {
    if (all === '%%') return '%';
    if (!letter || !'sIL'.includes(letter)) throw invalidArgument(`unrecognized format() specifier ${quoted(all)}`);
    if (position !== undefined) next = Number(position) - 1;
    if (next < 0 || next >= args.length) throw invalidArgument('too few arguments for format()');
    const text = formatArgument(letter, args[next++]);
    const missing = Math.max(Number(width) - characterCount(text), 0);
    length += text.length + missing;
    checkLength(length);
    return dash ? text + ' '.repeat(missing) : ' '.repeat(missing) + text;
  };
  return template?.replace(/%(?:(\d+)\$)?(-?)(\d*)(.?)/gsu, substitute) ?? null;
}

function formatArgument(letter: string, text: string | null): string {
  if (letter === 's') return text ?? '';
  if (letter === 'L') return text === null ? 'NULL' : quoteLiteral(text);
  if (text !== null) return quoteIdentifier(text);
  throw new SqlError(SqlState.nullValueNotAllowed, 'null values cannot be formatted as an SQL identifier');
}

function timestampToText(timestamp: Integer, template: string, zone: TimeZone): string | null {
  if (!isFiniteTimestamp(timestamp) || template === '') return null;
  return formatByTemplate(toLocal(zone, timestamp), offsetAt(zone, timestamp), template);
}

function prettySize(sizeBytes: Integer): string {
  const size = BigInt(sizeBytes);
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const inUnit = (unit: number): bigint => divideRounding(size, 1024n ** BigInt(unit), 'halfAway');
  let unit = 0;
  while (unit < units.length - 1 && magnitudeOf(inUnit(unit)) >= 10_240n) unit++;
  return `${inUnit(unit)} ${units[unit]}`;
}

export const FORMATTING_FUNCTIONS: readonly FunctionDefinition[] = [
  ofTexts('concat', ['any'], (texts) => joinTexts(withoutNulls(texts))),
  ofTexts('concat_ws', ['text', 'any'], ([by, ...texts]) => (by === null ? null : joinTexts(withoutNulls(texts), by))),
  ofTexts('format', ['text', 'any'], format),
  define('format', ['text'], 'text', (template) => format([template])),
  define('to_char', ['timestamp', 'text'], 'text', (local, template) => timestampToText(local, template, () => 0)),
  define(
    'to_char',
    ['timestamptz', 'text'],
    'text',
    (moment, template, { timeZone }) => timestampToText(moment, template, timeZoneOf(timeZone)),
    READS_CONTEXT,
  ),
  define('to_char', ['numeric', 'text'], 'text', formatNumberByTemplate),
  ...(['integer', 'bigint'] as const).map((kind) =>
    define('to_char', [kind, 'text'], 'text', (value, template) => formatNumberByTemplate(decimalOf(value), template)),
  ),
  define('to_char', ['double', 'text'], 'text', (value, template) =>
    formatNumberByTemplate(parseDecimal(String(value)), template),
  ),
  define('to_date', ['text', 'text'], 'date', (text, template) => timestampToDate(parseByTemplate(text, template))),
  define(
    'to_timestamp',
    ['text', 'text'],
    'timestamptz',
    (text, template, { timeZone }) => localToMoment(timeZoneOf(timeZone), parseByTemplate(text, template)),
    READS_CONTEXT,
  ),
  define('pg_size_pretty', ['bigint'], 'text', prettySize),
];
