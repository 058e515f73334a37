/** The seed of a randomised suite: JAGUAR_TEST_SEED to explore or replay, else a fixed one. */
export const SEED = Number(process.env.JAGUAR_TEST_SEED ?? 1);

/** Multiplies the amount of work in a randomised suite. The long run raises it. */
export const EFFORT = Number(process.env.JAGUAR_TEST_EFFORT ?? 1);

/** A repeatable source of random choices. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x2c1b3c6d) >>> 0;
  }

  /** Uniform in [0, 1): a Weyl sequence through an integer finaliser. */
  next() {
    this.#state = (this.#state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }

  /** An integer in [0, limit). */
  below(limit) {
    return Math.floor(this.next() * limit);
  }

  chance(probability) {
    return this.next() < probability;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  text(length, alphabet = 'abcdefghijklmnopqrstuvwxyz') {
    const characters = [...alphabet];
    return Array.from({ length }, () => this.pick(characters)).join('');
  }
}
