import { isDeepStrictEqual } from 'node:util';

/** `t.deepEqual` for large values. It is slow even when they are equal, so it runs only to show a difference. */
export function same(t, actual, expected, message) {
  if (isDeepStrictEqual(actual, expected)) t.pass();
  else t.deepEqual(actual, expected, message);
}
