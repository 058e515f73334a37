import test from 'ava';
import { canonicalTimeZone, spelledTimeZone, timeZoneOf } from '#dist/types/datetime/time-zone.js';

const JULY_2000_SECONDS = 190 * 86_400;
const hoursInJuly = (zone) => zone(JULY_2000_SECONDS) / 3600;

test('an abbreviation is never taken for the zone that Intl knows by the same letters', (t) => {
  for (const name of ['AST', 'art', 'IST', 'NST']) t.throws(() => spelledTimeZone(name), { code: '22023' });
  for (const name of ['BST', 'cst']) t.throws(() => canonicalTimeZone(name), { code: '22023' });
  t.deepEqual(['BST', 'CST', 'MET'].map(spelledTimeZone).map(hoursInJuly), [1, -6, 1]);
});

test('the real zones of three letters are known', (t) => {
  const zones = ['EST', 'met', 'PRC', 'UCT'].map((name) => timeZoneOf(canonicalTimeZone(name)));
  t.deepEqual(zones.map(hoursInJuly), [-5, 2, 8, 0]);
});
