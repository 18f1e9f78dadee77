/** A matched filter over all widths, which gives a fit its starting values. */
import type { Component } from "./component.ts";
import type { ChannelRange } from "./usable-channels.ts";

/** The box that best matches a Gaussian is this many FWHM wide, and its mean is this share of the peak. */
const BOX_PER_FWHM = 1.19;
const MEAN_PER_PEAK = 0.75;

export interface Bump {
  readonly component: Component;
  /** (Σy)² / n over the box: how far taking it away would lower the sum of squares. */
  readonly gain: number;
}

let memory = new Float64Array(0);

/** The best of all boxes of 4, 8, 16... channels in `home`, half a box apart, and of either sign. NaN is left out. */
export function strongestBump(values: Float64Array, home: ChannelRange, maxFwhm = Number.POSITIVE_INFINITY): Bump {
  let length = (home.last - home.first + 2) >> 1;
  if (memory.length < 2 * length + 2) memory = new Float64Array(2 * length + 2);
  const sums = memory.subarray(0, length + 1);
  const counts = memory.subarray(length + 1, 2 * length + 2);
  firstBlocks(values, home, sums, counts);
  let best: Bump = { component: { peak: 0, centre: home.first, fwhm: 1, home }, gain: 0 };
  for (let block = 2; length > 1 && (block === 2 || 2 * block <= BOX_PER_FWHM * maxFwhm); block *= 2) {
    const at = bestPair(sums, counts, length, best.gain);
    if (at >= 0) {
      const [sum, count] = [sums[at] + sums[at + 1], counts[at] + counts[at + 1]];
      const first = home.first + at * block;
      const last = Math.min(home.last, first + 2 * block - 1);
      const shape = { centre: (first + last) / 2, fwhm: (last - first + 1) / BOX_PER_FWHM };
      best = { component: { peak: sum / count / MEAN_PER_PEAK, ...shape, home }, gain: (sum * sum) / count };
    }
    length = addPairs(sums, counts, length);
  }
  return best;
}

function firstBlocks(
  values: Float64Array,
  { first, last }: ChannelRange,
  sums: Float64Array,
  counts: Float64Array,
): void {
  for (let i = first, block = 0; i <= last; i += 2, block++) {
    const a = values[i];
    const b = i < last ? values[i + 1] : Number.NaN;
    const whole = !Number.isNaN(a + b);
    sums[block] = whole ? a + b : a || b || 0;
    counts[block] = whole ? 2 : Number(!Number.isNaN(a)) + Number(!Number.isNaN(b));
  }
}

/** The first of the two neighbouring blocks whose gain is greatest, or -1 if it is no more than `toBeat`. */
function bestPair(sums: Float64Array, counts: Float64Array, length: number, toBeat: number): number {
  let at = -1;
  for (let i = 0, gain = toBeat; i + 1 < length; i++) {
    const sum = sums[i] + sums[i + 1];
    const count = counts[i] + counts[i + 1];
    if (sum * sum <= gain * count) continue;
    gain = (sum * sum) / count;
    at = i;
  }
  return at;
}

function addPairs(sums: Float64Array, counts: Float64Array, length: number): number {
  const pairs = (length + 1) >> 1;
  sums[length] = 0;
  counts[length] = 0;
  for (let i = 0; i < pairs; i++) {
    sums[i] = sums[2 * i] + sums[2 * i + 1];
    counts[i] = counts[2 * i] + counts[2 * i + 1];
  }
  return pairs;
}
