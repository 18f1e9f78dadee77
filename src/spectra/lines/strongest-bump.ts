/** A matched filter over all widths, which gives a fit its starting values. */
import type { Component } from "./component.ts";
import type { ChannelRange } from "./find-lines.ts";

/** The box that best matches a Gaussian is this many FWHM wide, and its mean is this share of the peak. */
const BOX_PER_FWHM = 1.19;
const MEAN_PER_PEAK = 0.75;

export interface Bump {
  readonly component: Component;
  /** (Σy)² / n over the box: how far taking it away would lower the sum of squares. */
  readonly gain: number;
}

let memory = new Float64Array(0);

/** The best of all boxes of 2, 4, 8... channels in `home`, half a box apart, and of either sign. NaN is left out. */
export function strongestBump(values: Float64Array, home: ChannelRange, maxFwhm = Number.POSITIVE_INFINITY): Bump {
  let length = home.last - home.first + 1;
  if (memory.length < 2 * length + 2) memory = new Float64Array(2 * length + 2);
  const sums = memory.subarray(0, length + 1);
  const counts = memory.subarray(length + 1, 2 * length + 2);
  for (let i = 0; i < length; i++) {
    const value = values[home.first + i];
    sums[i] = Number.isNaN(value) ? 0 : value;
    counts[i] = Number.isNaN(value) ? 0 : 1;
  }
  let best: Bump = { component: { peak: 0, centre: home.first, fwhm: 1, home }, gain: 0 };
  for (let block = 1; length > 1 && 2 * block <= BOX_PER_FWHM * maxFwhm; block *= 2) {
    const at = bestPair(sums, counts, length, best.gain);
    if (at >= 0) {
      const [sum, count] = [sums[at] + sums[at + 1], counts[at] + counts[at + 1]];
      const first = home.first + at * block;
      const last = Math.min(home.last, first + 2 * block - 1);
      const shape = { centre: (first + last) / 2, fwhm: (last - first + 1) / BOX_PER_FWHM };
      best = { component: { peak: sum / count / MEAN_PER_PEAK, ...shape, home }, gain: (sum * sum) / count };
    }
    addPairs(sums, length);
    length = addPairs(counts, length);
  }
  return best;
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

function addPairs(blocks: Float64Array, length: number): number {
  const pairs = (length + 1) >> 1;
  blocks[length] = 0;
  for (let i = 0; i < pairs; i++) blocks[i] = blocks[2 * i] + blocks[2 * i + 1];
  return pairs;
}
