// Time zones: fixed offsets, and the named zones that the runtime's Intl knows. Offsets are seconds east of UTC.

import { invalidArgument, quoted } from '../input-errors.js';
import { addIntegers, type Integer } from '../numbers/integer.js';
import { DAYS_PER_400_YEARS, MICROS_PER_SECOND, SECONDS_PER_DAY, splitTimestamp, UNIX_EPOCH_DAY } from './calendar.js';

/** The offset in force at a moment, which is given in seconds from 2000-01-01 UTC. */
export type TimeZone = (seconds: number) => number;

const MAX_CACHED_ZONES = 64;
const MAX_CACHED_DAYS = 4096;
const MAX_OFFSET_HOURS = 167;

/** Abbreviations name an offset, whatever the season. In hours. */
const ABBREVIATIONS = new Map(
  Object.entries({
    ...{ z: 0, zulu: 0, ut: 0, utc: 0, gmt: 0, wet: 0, bst: 1, cet: 1, met: 1, cest: 2, eet: 2, eest: 3, msk: 3 },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, akst: -9, akdt: -8, hst: -10 },
    ...{ hkt: 8, jst: 9, kst: 9, awst: 8, acst: 9.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }),
);

/** Intl knows other names of three letters, but as old Java did: to it, BST is Bangladesh and AST is Alaska. */
const THREE_LETTER_ZONE = /^(cet|eet|est|gmt|hst|met|mst|prc|roc|rok|uct|utc|wet)$/i;

const zones = new Map<string, TimeZone>();

/** The name under which `SET TIME ZONE` keeps a zone. Throws 22023 for one that does not exist. */
export function canonicalTimeZone(name: string): string {
  if (/^[+-]?\d{1,3}(\.\d+)?$/.test(name) && Math.abs(Number(name)) <= MAX_OFFSET_HOURS) {
    const seconds = Math.round(Number(name) * 3600);
    return `<${formatOffset(seconds)}>${seconds < 0 ? '+' : '-'}${formatOffset(seconds).slice(1)}`;
  }
  if (/^(utc|gmt)$/i.test(name) || posixOffset(name) !== undefined) return name.toUpperCase();
  const known = formatterOf(name)?.resolvedOptions().timeZone;
  if (known === undefined) throw invalidArgument(`invalid value for parameter "TimeZone": ${quoted(name)}`);
  // Intl may answer with another name of the same zone, and users expect to see their own.
  return known.toLowerCase() === name.toLowerCase() ? known : name;
}

/** The zone that a session's setting names. */
export function timeZoneOf(name: string): TimeZone {
  const zone = findZone(name);
  if (zone === undefined) throw invalidArgument(`time zone ${quoted(name)} not recognized`);
  return zone;
}

/** The zone in a timestamp's text or after AT TIME ZONE, where an abbreviation comes before a zone of that name. */
export function spelledTimeZone(name: string): TimeZone {
  const hours = ABBREVIATIONS.get(name.toLowerCase());
  return hours === undefined ? timeZoneOf(name) : () => hours * 3600;
}

export function isZoneAbbreviation(name: string): boolean {
  return ABBREVIATIONS.has(name);
}

function findZone(name: string): TimeZone | undefined {
  let zone = zones.get(name);
  if (zone === undefined) {
    const offset = name === 'UTC' ? 0 : posixOffset(name);
    zone = offset === undefined ? namedZone(name) : () => offset;
    if (zones.size >= MAX_CACHED_ZONES) zones.clear();
    if (zone !== undefined) zones.set(name, zone);
  }
  return zone;
}

/** `UTC+3` and `<-03>+03` are POSIX's notation, which counts hours to the west. */
function posixOffset(name: string): number | undefined {
  const match = /^(?:[a-z]*|<[^>]*>)([+-]?)(\d{1,3})(?::([0-5]?\d)(?::([0-5]?\d))?)?$/i.exec(name);
  if (match === null || Number(match[2]) > MAX_OFFSET_HOURS) return undefined;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === '-' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) + 0;
}

function formatterOf(timeZone: string): Intl.DateTimeFormat | undefined {
  if (timeZone.length === 3 && !THREE_LETTER_ZONE.test(timeZone)) return undefined;
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
}

function namedZone(name: string): TimeZone | undefined {
  const formatter = formatterOf(name);
  if (formatter === undefined) return undefined;
  const lookUp = (seconds: number): number => {
    const shown = formatter.format((withinRules(seconds) - UNIX_EPOCH_DAY * SECONDS_PER_DAY) * 1000);
    const [, sign, hours = 0, minutes = 0, rest = 0] = /GMT(?:(.)(\d+):(\d+)(?::(\d+))?)?$/.exec(shown) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest)) + 0;
  };
  // Intl takes microseconds to answer, so a day with the same offset at both ends is remembered.
  const steadyDays = new Map<number, number>();
  return (seconds) => {
    const day = Math.floor(seconds / SECONDS_PER_DAY);
    const known = steadyDays.get(day);
    if (known !== undefined) return known;
    const offset = lookUp(day * SECONDS_PER_DAY);
    if (offset !== lookUp((day + 1) * SECONDS_PER_DAY)) return lookUp(seconds);
    if (steadyDays.size >= MAX_CACHED_DAYS) steadyDays.clear();
    steadyDays.set(day, offset);
    return offset;
  };
}

/** A moment that `Date` can hold and that has the same offset: rules repeat with the calendar, every 400 years. */
function withinRules(seconds: number): number {
  const cycle = DAYS_PER_400_YEARS * SECONDS_PER_DAY;
  return seconds > cycle ? cycle + (seconds % cycle) : Math.max(seconds, -cycle);
}

function secondsOf(timestamp: Integer): number {
  const { days, micros } = splitTimestamp(timestamp);
  return days * SECONDS_PER_DAY + Math.floor(micros / MICROS_PER_SECOND);
}

export function offsetAt(zone: TimeZone, moment: Integer): number {
  return zone(secondsOf(moment));
}

/** What the zone's clocks show at a finite moment. */
export function toLocal(zone: TimeZone, moment: Integer): Integer {
  return addIntegers(moment, offsetAt(zone, moment) * MICROS_PER_SECOND);
}

/** As in PostgreSQL, a time that the clocks skip takes the offset before, and one they repeat the offset after. */
export function fromLocal(zone: TimeZone, local: Integer): Integer {
  const seconds = secondsOf(local);
  const after = zone(seconds + SECONDS_PER_DAY);
  const offset = zone(seconds - after) === after ? after : zone(seconds - SECONDS_PER_DAY);
  return addIntegers(local, -offset * MICROS_PER_SECOND);
}

/** `+05`, `+05:30` or `-04:56:02`. */
export function formatOffset(offsetSeconds: number): string {
  const size = Math.abs(offsetSeconds);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  while (parts.length > 1 && parts.at(-1) === 0) parts.pop();
  return (offsetSeconds < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}
