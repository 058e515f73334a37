// The templates of `to_char` for numbers: the digits 9 and 0, a point, group commas, and FM for no padding.

import type { Decimal } from '../../../types/decimal.js';
import { quoted } from '../../../types/input-errors.js';
import { roundDecimal } from '../../../types/numbers/decimal-math.js';
import { notSupported } from '../../../types/sql-error.js';

const MAX_TEMPLATE_LENGTH = 200;
const TEMPLATE = /^([$ ]*)(FM)?([$ ]*)([90][90,G]*)?(?:([.D])([90]+))?([%$ ]*)$/i;

export function formatNumberByTemplate(value: Decimal, template: string): string {
  const match = template.length > MAX_TEMPLATE_LENGTH ? null : TEMPLATE.exec(template);
  if (match === null || (match[4] ?? match[5]) === undefined)
    throw notSupported(`the number template ${quoted(template)}`);
  const [, before, unpadded, prefix, groups = '', point, decimals = '', suffix] = match;
  const places = groups.replace(/g/gi, ',');
  const rounded = roundDecimal(value, decimals.length);
  const [wholeText, fractionText = ''] = rounded.toString().replace('-', '').split('.');
  const sign = rounded.unscaled < 0n ? '-' : unpadded ? '' : ' ';

  const slots = places.replaceAll(',', '');
  const whole = wholeText === '0' && point !== undefined ? '' : wholeText;
  if (whole.length > slots.length) {
    return `${before}${prefix}${sign}${`${places}${point ? '.' : ''}${decimals}`.replace(/\d/g, '#')}${suffix}`;
  }
  const zeros = slots.includes('0') ? slots.length - slots.indexOf('0') : 0;
  const fraction = unpadded ? trimZeros(fractionText, decimals.lastIndexOf('0') + 1) : fractionText;
  const digits = grouped(whole.padStart(Math.max(zeros, unpadded && fraction === '' && slots ? 1 : 0), '0'), places);
  const number = (sign + digits).padStart(unpadded ? 0 : places.length + 1);
  return `${before}${prefix}${number}${point ? '.' : ''}${fraction}${suffix}`;
}

function trimZeros(digits: string, keptLength: number): string {
  let end = digits.length;
  while (end > keptLength && digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** Lays digits into the template's places from the right. */
function grouped(digits: string, places: string): string {
  const left = [...digits];
  let text = '';
  for (let at = places.length - 1; left.length > 0; at--) text = (places[at] === ',' ? ',' : left.pop()) + text;
  return text;
}
