import { createHash } from "node:crypto";

/** Choices that depend on the seed alone. */
export class Random {
  #seed;
  #block = Buffer.alloc(0);
  #blocks = 0;

  /** @param {string} seed */
  constructor(seed) {
    this.#seed = seed;
  }

  /** @param {number} limit @returns {number} A whole number from 0 to just under `limit`. */
  below(limit) {
    if (this.#block.length === 0) {
      this.#block = createHash("sha512")
        .update(`${this.#seed}/${this.#blocks++}`)
        .digest();
    }
    const number = this.#block.readUInt32BE();
    this.#block = this.#block.subarray(4);
    return number % limit;
  }

  /** @param {number} percent */
  chance(percent) {
    return this.below(100) < percent;
  }

  /** @template T @param {readonly T[]} items @returns {T | undefined} */
  pick(items) {
    return items.length === 0 ? undefined : items[this.below(items.length)];
  }

  /** @template T @param {readonly T[]} items @returns {T[]} */
  shuffled(items) {
    const rest = [...items];
    return items.map(() => rest.splice(this.below(rest.length), 1)[0]);
  }
}
