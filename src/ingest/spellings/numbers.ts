import type { ByteParser } from '../../types/byte-input.js';
import { SqlError, SqlState } from '../../types/sql-error.js';
import type { StoredValue } from '../../types/value.js';
import { isDigit, POINT } from '../scan/characters.js';
import type { Convention, DecimalMark, Witness } from './clues.js';

const MINUS = 0x2d;
const ZERO = 0x30;

/** A sign; digits, perhaps grouped by one mark in threes or in the Indian way; a fraction; an exponent. */
const SHAPES: Record<DecimalMark, RegExp> = {
  point: /^([+-]?)(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\3\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(e[+-]?\d+)?$/i,
  comma: /^([+-]?)(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\3\d{3})*)(?:,(\d*))?(e[+-]?\d+)?$/i,
};
/** Longer text is left to the strict parser, which keeps the patterns above cheap. */
const MAX_SPELLED_LENGTH = 2000;
/** How a spreadsheet shows a number that is too long for its cell. Programs that keep every digit write `e+` or `E`. */
const SHORTENED = /^-?\d(?:[.,]\d+)?E\+\d+$/;
const MAX_INTEGER_DIGITS = 19;

/** Reads numbers as spreadsheets write them: with a decimal comma, with groups of digits, or as 12.0 for 12. */
export function numberReader(
  strict: ByteParser,
  isWhole: boolean,
  convention: Convention<DecimalMark>,
  witness: Witness,
): ByteParser {
  const parse = (text: string): StoredValue => strict(Buffer.from(text), 0, Buffer.byteLength(text));
  const takesPoints = !isWhole && !(convention.isStated && convention.value === 'comma');
  let hasSeenPoint = convention.isStated;
  let hasAssumedPoint = convention.isStated;

  function readSpelled(written: string): StoredValue {
    const text = written.replace(/\s/g, ' ').trim().replace(/^[−–]/, '-');
    if (isWhole && SHORTENED.test(text)) throw shortened();
    const readings = { point: plainForm(text, 'point', isWhole), comma: plainForm(text, 'comma', isWhole) };
    if (readings.point === readings.comma) return parse(readings.point ?? text);
    if (convention.isStated) return parse(readings[convention.value as DecimalMark] ?? refuse(convention.value));
    if (readings.point === undefined || readings.comma === undefined) {
      const mark = readings.point === undefined ? 'comma' : 'point';
      const value = parse(readings[mark] as string);
      witness(mark, text);
      return value;
    }
    if (!isWhole && text.includes('.')) {
      witness('point assumed', text);
      return parse(readings.point);
    }
    if (convention.value !== undefined) return parse(readings[convention.value] as string);
    witness('number in doubt', text);
    return 0;
  }

  return (bytes, start, end) => {
    const first = bytes[start] === MINUS ? start + 1 : start;
    const point = skipDigits(bytes, first, end);
    if (point === end) return strict(bytes, start, end);
    if (takesPoints && bytes[point] === POINT && skipDigits(bytes, point + 1, end) === end) {
      const mayBeGrouped = end - point === 4 && point > first && point - first <= 3 && bytes[first] !== ZERO;
      if (mayBeGrouped ? hasAssumedPoint : hasSeenPoint) return strict(bytes, start, end);
      // The first of each kind takes the long way, which notes its clue.
      const value = readSpelled(bytes.toString('latin1', start, end));
      if (mayBeGrouped) hasAssumedPoint = true;
      else hasSeenPoint = true;
      return value;
    }
    return end - start > MAX_SPELLED_LENGTH
      ? strict(bytes, start, end)
      : readSpelled(bytes.toString('utf8', start, end));
  };
}

function skipDigits(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && isDigit(bytes[at])) at++;
  return at;
}

/** The number as SQL writes it, or undefined if it cannot be one with this decimal mark. */
function plainForm(text: string, mark: DecimalMark, isWhole: boolean): string | undefined {
  const match = SHAPES[mark].exec(text);
  if (match === null) return undefined;
  const [, sign, grouped, , fraction = '', exponent = ''] = match;
  if (grouped === '' && fraction === '') return undefined;
  if (exponent !== '' && /\D/.test(grouped)) return undefined;
  const zeroCount = Number(exponent.slice(1)) - fraction.length;
  if (isWhole && exponent !== '' && zeroCount >= 0 && zeroCount < MAX_INTEGER_DIGITS) {
    return `${sign}${grouped}${fraction}${'0'.repeat(zeroCount)}`;
  }
  const hasFraction = isWhole ? /[1-9]/.test(fraction) : fraction !== '';
  return `${sign}${grouped.replace(/\D/g, '') || '0'}${hasFraction ? `.${fraction}` : ''}${exponent}`;
}

function shortened(): SqlError {
  return new SqlError(SqlState.invalidTextRepresentation, 'invalid number', {
    hint: 'A spreadsheet seems to have cut its digits off. Format the column as text or as plain numbers, and save the file again.',
  });
}

function refuse(mark: DecimalMark | undefined): never {
  throw new SqlError(SqlState.invalidTextRepresentation, 'invalid number', {
    hint: `The statement says that numbers have a decimal ${mark}.`,
  });
}
