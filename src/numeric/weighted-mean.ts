/** The weighted mean of many arrays, element by element. */
import { addFourWeighted, addWeighted } from "./simd/loops.ts";
import type { Scratch } from "./simd/machine.ts";

/** Σ w y / Σ w in double precision. A value that is not finite is left out of both sums, for its element alone. */
export class WeightedMean {
  #totalWeight = 0;
  readonly #sums: Float64Array;
  /** The weight that each element did not get. Gaps are rare, so this is cheaper to keep than what it did get. */
  readonly #missed: Float64Array;
  /** Four arrays end to end, which wait to be added together. */
  readonly #batch: Float32Array;
  readonly #slots: readonly Float32Array[];
  readonly #weights: Float64Array;
  #waiting = 0;

  /** The sums live in `scratch`. */
  constructor(length: number, scratch: Scratch) {
    this.#sums = scratch.doubles(length).fill(0);
    this.#missed = scratch.doubles(length).fill(0);
    this.#batch = scratch.singles(4 * length);
    this.#slots = [0, 1, 2, 3].map((slot) => this.#batch.subarray(slot * length, (slot + 1) * length));
    this.#weights = scratch.doubles(4);
  }

  /** Values that are made here, and then given to `add`, need no copying. */
  get storage(): Float32Array {
    return this.#slots[this.#waiting];
  }

  /** With `shares`, element i has the weight `weight * shares[i]`. */
  add(values: Float32Array, weight: number, shares?: Float32Array): void {
    if (shares) {
      this.#addWaiting();
      this.#addShared(values, weight, shares);
    } else {
      if (values !== this.storage) this.storage.set(values);
      this.#weights[this.#waiting++] = weight;
      if (this.#waiting === 4) this.#addWaiting();
    }
    // The same order of addition as in `missed`, so that an element that no array has is left with exactly 0.
    this.#totalWeight += weight;
  }

  /** Write the mean, NaN where nothing was added. Return each element's share of the weight, unless all have it all. */
  finish(mean: Float32Array): Float32Array | undefined {
    this.#addWaiting();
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

  #addWaiting(): void {
    if (this.#waiting === 4) addFourWeighted(this.#sums, this.#missed, this.#batch, this.#weights);
    else
      for (let k = 0; k < this.#waiting; k++) addWeighted(this.#sums, this.#missed, this.#slots[k], this.#weights[k]);
    this.#waiting = 0;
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
