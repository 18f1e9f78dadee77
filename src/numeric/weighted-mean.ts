/** The weighted mean of many arrays, element by element. */

const BATCH = 4;

/** Σ w y / Σ w in double precision. A value that is not finite is left out of both sums, for its element alone. */
export class WeightedMean {
  #totalWeight = 0;
  readonly #sums: Float64Array;
  /** The weight that each element did not get. Gaps are rare, so this is cheaper to keep than what it did get. */
  readonly #missed: Float64Array;
  readonly #waiting: Float32Array[] = [];
  readonly #waitingWeights = new Float64Array(BATCH);

  constructor(length: number) {
    this.#sums = new Float64Array(length);
    this.#missed = new Float64Array(length);
  }

  /** `values` must not change until `finish`. With `shares`, element i has the weight `weight * shares[i]`. */
  add(values: Float32Array, weight: number, shares?: Float32Array): void {
    if (shares) {
      this.#flush();
      this.#addOne(values, weight, shares);
      return;
    }
    this.#waitingWeights[this.#waiting.length] = weight;
    if (this.#waiting.push(values) === BATCH) this.#addBatch();
  }

  /** The mean, NaN where nothing was added; and each element's share of the total weight, unless all have it all. */
  finish(): { mean: Float32Array; shares: Float32Array | undefined } {
    this.#flush();
    const total = this.#totalWeight;
    const mean = new Float32Array(this.#sums.length);
    const shares = new Float32Array(mean.length);
    let uneven = false;
    for (let i = 0; i < mean.length; i++) {
      const weight = total - this.#missed[i];
      mean[i] = weight > 0 ? this.#sums[i] / weight : Number.NaN;
      shares[i] = weight / total;
      if (weight > 0 && weight < total) uneven = true;
    }
    return { mean, shares: uneven ? shares : undefined };
  }

  #flush(): void {
    for (const [k, values] of this.#waiting.entries()) this.#addOne(values, this.#waitingWeights[k]);
    this.#waiting.length = 0;
  }

  #addOne(values: Float32Array, weight: number, shares?: Float32Array): void {
    const sums = this.#sums;
    const missed = this.#missed;
    for (let i = 0; i < sums.length; i++) {
      const share = Number.isFinite(values[i]) ? (shares ? shares[i] : 1) : 0;
      if (share > 0) sums[i] += weight * share * values[i];
      if (share < 1) missed[i] += weight * (1 - share);
    }
    this.#totalWeight += weight;
  }

  /** Four arrays in one pass need a quarter of the stores and of the tests for gaps. */
  #addBatch(): void {
    const sums = this.#sums;
    const [a, b, c, d] = this.#waiting;
    const weights = this.#waitingWeights;
    const wa = weights[0];
    const wb = weights[1];
    const wc = weights[2];
    const wd = weights[3];
    for (let i = 0; i < sums.length; i++) {
      const sum = wa * a[i] + wb * b[i] + (wc * c[i] + wd * d[i]);
      if (sum - sum === 0) sums[i] += sum;
      else this.#addElementWithGaps(i);
    }
    // The same order of addition as in `missed`, so that an element that no array has is left with exactly 0.
    this.#totalWeight = this.#totalWeight + wa + wb + wc + wd;
    this.#waiting.length = 0;
  }

  #addElementWithGaps(i: number): void {
    for (let k = 0; k < BATCH; k++) {
      const value = this.#waiting[k][i];
      if (Number.isFinite(value)) this.#sums[i] += this.#waitingWeights[k] * value;
      else this.#missed[i] += this.#waitingWeights[k];
    }
  }
}
