// Rounding a decimal to a double and then to a real goes wrong only where the double falls exactly halfway between
// two reals and the decimal does not. There its digits decide.

/** Where the reals would go on after the largest, were it not for infinity. */
const PAST_LARGEST = 2 ** 128;
/** Every halfway point is a whole number of 2^-150. */
const HALFWAY_BITS = 150;

function realMagnitude(magnitude: number): number {
  return Math.min(Math.fround(magnitude), PAST_LARGEST);
}

export function isHalfwayBetweenReals(value: number): boolean {
  const magnitude = Math.abs(value);
  const mirrored = 2 * magnitude - realMagnitude(magnitude);
  return magnitude < PAST_LARGEST && mirrored !== magnitude && Math.fround(mirrored) === mirrored;
}

/** A number's digits, with any sign and point but no exponent. */
type Digits = string | number | bigint;

/** 1 if a number is further from zero than the halfway point that is its nearest double, -1 if nearer, or else 0. */
export function sideOfHalfway(halfway: number, digits: Digits): number {
  const ofHalfway = String(BigInt(Math.abs(halfway) * 2 ** HALFWAY_BITS) * 5n ** BigInt(HALFWAY_BITS));
  const ofNumber = String(digits)
    .replace('.', '')
    .replace(/^[-+0]+/, '');
  // No power of ten lies between the two, so their first digits are in the same place.
  const [a, b] = [ofNumber.padEnd(ofHalfway.length, '0'), ofHalfway.padEnd(ofNumber.length, '0')];
  return a === b ? 0 : a < b ? -1 : 1;
}

/** For a number of which `double` is the nearest double. */
export function nearestReal(double: number, digits: Digits): number {
  const side = isHalfwayBetweenReals(double) ? sideOfHalfway(double, digits) : 0;
  return Math.fround(double * (1 + side * Number.EPSILON));
}
