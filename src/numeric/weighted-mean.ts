/** The weighted mean of many arrays, element by element. */
import { addWeighted, addWeightedRaw } from "./simd/loops.ts";
import type { Scratch } from "./simd/machine.ts";

/** Σ w y / Σ w in double precision. A value that is not finite is left out of both sums, for its element alone. */
export class WeightedMean {
  #totalWeight = 0;
  readonly #sums: Float64Array;
  /** The weight that each element did not get. Gaps are rare, so this is cheaper to keep than what it did get. */
  readonly #missed: Float64Array;

  /** The sums live in `scratch`. */
  constructor(length: number, scratch: Scratch) {
    this.#sums = scratch.doubles(length).fill(0);
    this.#missed = scratch.doubles(length).fill(0);
  }

  /** With `shares`, element i has the weight `weight * shares[i]`. */
  add(values: Float32Array, weight: number, shares?: Float32Array): void {
    if (shares) this.#addShared(values, weight, shares);
    else addWeighted(this.#sums, this.#missed, values, weight);
    // The same order of addition as in `missed`, so that an element that no array has is left with exactly 0.
    this.#totalWeight += weight;
  }

  /** `add` for singles that have their high byte first. */
  addRaw(bytes: Uint8Array, weight: number): void {
    addWeightedRaw(this.#sums, this.#missed, bytes, weight);
    this.#totalWeight += weight;
  }

  /** Write the mean, NaN where nothing was added. Return each element's share of the weight, unless all have it all. */
  finish(mean: Float32Array): Float32Array | undefined {
    const total = this.#totalWeight;
    const sums = this.#sums;
    const missed = this.#missed;
    let uneven = false;
    for (let i = 0; i < mean.length; i++) {
      const weight = total - missed[i];
      mean[i] = weight > 0 ? sums[i] / weight : Number.NaN;
      if (weight > 0 && weight < total) uneven = true;
    }
    if (!uneven) return undefined;
    const shares = new Float32Array(mean.length);
    for (let i = 0; i < shares.length; i++) shares[i] = (total - missed[i]) / total;
    return shares;
  }

  #addShared(values: Float32Array, weight: number, shares: Float32Array): void {
    const sums = this.#sums;
    const missed = this.#missed;
    for (let i = 0; i < sums.length; i++) {
      const share = Number.isFinite(values[i]) ? shares[i] : 0;
      if (share > 0) sums[i] += weight * share * values[i];
      if (share < 1) missed[i] += weight * (1 - share);
    }
  }
}
