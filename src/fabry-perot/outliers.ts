/** Which samples to believe: cosmic rays, stars, and bad columns and rows show in the residuals from the ring's model. */
import { groupValues } from "../numeric/grouped.ts";
import { madSigmaInPlace } from "../numeric/robust.ts";
import { type Blocks, grownMask } from "./blocks.ts";
import type { Residuals } from "./cells.ts";
import type { Samples } from "./samples.ts";

const CLIP_SIGMA = 4;
/** The noise in a radial bin is measured on about this many samples, from the bins beside it if need be. */
const NOISE_SAMPLES = 300;

interface Weights {
  /** 1 for each sample that is believed. */
  kept: Uint8Array;
  /** The scatter of one sample about the model, in each radial bin. */
  noise: Float64Array;
}

export function weigh(
  samples: Samples,
  residuals: Residuals,
  binCount: number,
  blocks: Blocks,
  leastNoise: number,
): Weights {
  const noise = noiseByBin(residuals, binCount).map((sigma) => Math.max(sigma, leastNoise));
  const kept = new Uint8Array(samples.x.length);
  const scores = clip(residuals, noise, kept);
  dropPatches(samples, scores, blocks, kept);
  dropLines(samples.x, samples.size, (blocks.width * blocks.size) / samples.size, scores, kept);
  dropLines(samples.y, samples.size, (blocks.height * blocks.size) / samples.size, scores, kept);
  return { kept, noise };
}

function noiseByBin(residuals: Residuals, binCount: number): Float64Array {
  const { values, starts } = groupValues(residuals.values, residuals.bins, binCount);
  const scratch = new Float64Array(2 * NOISE_SAMPLES);
  return new Float64Array(binCount).map((_, bin) => {
    const lacking = Math.max(0, Math.ceil((NOISE_SAMPLES / 4 - starts[bin + 1] + starts[bin]) / 2));
    const first = Math.max(0, starts[bin] - lacking);
    const end = Math.min(values.length, starts[bin + 1] + lacking);
    const stride = Math.max(1, Math.floor((end - first) / NOISE_SAMPLES));
    let count = 0;
    for (let i = first; i < end; i += stride) scratch[count++] = values[i];
    return madSigmaInPlace(scratch, 0, 0, count);
  });
}

/** Keep the samples within `CLIP_SIGMA`, and return each residual in sigmas, limited to that. */
function clip({ values, bins }: Residuals, noise: Float64Array, kept: Uint8Array): Float64Array {
  const scores = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (bins[i] < 0) continue;
    const score = values[i] / noise[bins[i]];
    kept[i] = Math.abs(score) < CLIP_SIGMA ? 1 : 0;
    scores[i] = Math.max(-CLIP_SIGMA, Math.min(CLIP_SIGMA, score));
  }
  return scores;
}

/** The wings of a star are within the noise of one sample, but not of the sum over three by three of the field's blocks. */
function dropPatches({ x, y }: Samples, scores: Float64Array, blocks: Blocks, kept: Uint8Array): void {
  const { width, pixels, size } = blocks;
  const places = new Int32Array(x.length);
  for (let i = 0; i < x.length; i++) places[i] = ((y[i] / size) | 0) * width + ((x[i] / size) | 0);
  const { sums, counts } = tally(places, scores, pixels.length);
  const patches = outlying(sumOfNine(sums, width), sumOfNine(counts, width));
  drop(places, grownMask(patches, width, 1), kept);
}

/** Drop the columns, or rows, whose samples lean one way together. */
function dropLines(
  positions: Float64Array,
  size: number,
  lineCount: number,
  scores: Float64Array,
  kept: Uint8Array,
): void {
  const places = new Int32Array(positions.length);
  const keptScores = new Float64Array(positions.length);
  for (let i = 0; i < positions.length; i++) {
    places[i] = positions[i] / size;
    keptScores[i] = kept[i] * scores[i];
  }
  const { sums, counts } = tally(places, keptScores, lineCount);
  drop(places, outlying(sums, counts), kept);
}

/** The sum and count of the scores in each place. A score of exactly 0 belongs to a sample that is not in use. */
function tally(
  places: Int32Array,
  scores: Float64Array,
  placeCount: number,
): { sums: Float32Array; counts: Float32Array } {
  const sums = new Float32Array(placeCount);
  const counts = new Float32Array(placeCount);
  for (let i = 0; i < places.length; i++) {
    if (scores[i] === 0) continue;
    sums[places[i]] += scores[i];
    counts[places[i]]++;
  }
  return { sums, counts };
}

function sumOfNine(values: Float32Array, width: number): Float32Array {
  const across = new Float32Array(values.length);
  const sums = new Float32Array(values.length);
  for (let i = 1; i < values.length - 1; i++) across[i] = values[i - 1] + values[i] + values[i + 1];
  for (let i = width; i < values.length - width; i++) sums[i] = across[i - width] + across[i] + across[i + width];
  return sums;
}

/** The sums that are too large for their counts. Where the model fits poorly all are large, and the limit rises. */
function outlying(sums: Float32Array, counts: Float32Array): Uint8Array {
  const stride = 2 * Math.floor(sums.length / 5000) + 1;
  const sample = new Float64Array(Math.ceil(sums.length / stride));
  let count = 0;
  for (let i = 0; i < sums.length; i += stride) if (counts[i] > 0) sample[count++] = sums[i] / Math.sqrt(counts[i]);
  const limit = (CLIP_SIGMA * Math.max(1, madSigmaInPlace(sample, 0, 0, count))) ** 2;
  const mask = new Uint8Array(sums.length);
  for (let i = 0; i < sums.length; i++) mask[i] = sums[i] * sums[i] > limit * counts[i] ? 1 : 0;
  return mask;
}

function drop(places: Int32Array, mask: Uint8Array, kept: Uint8Array): void {
  for (let i = 0; i < places.length; i++) kept[i] &= 1 - mask[places[i]];
}
