/** The second stage: the centre about which a radial profile explains most of the image. */
import { LinearLeastSquares } from "../../numeric/linear-least-squares.ts";
import { madSigmaInPlace } from "../../numeric/robust.ts";
import { medianInPlace, moments } from "../../numeric/statistics.ts";
import type { Point } from "../frame.ts";
import { averageBlocks, type Blocks, blockCentre, withPixels } from "./blocks.ts";
import { centreByGradients } from "./centre-votes.ts";
import { sampleOfLit } from "./field.ts";
import type { Geometry } from "./geometry.ts";
import { Symmetry } from "./symmetry.ts";

/** Values are limited to this many standard deviations, so that a ring's area counts for more than a star's peak. */
const CLAMP_SIGMA = 4;
const MOST_CANDIDATES = 3;
const MOST_MOVES = 60;
const FEWEST_TO_HALVE = 64;
/** The quick search is believed when it leaves less than this share of the variance. */
const PLAIN_MISFIT = 0.5;
/** A patch of 4 x 4 blocks stands out when they average this many standard deviations. */
const BRIGHT_PATCH_SIGMA = 1.5;

/**
 * Likely ring geometries, the best first. Each is worked out only when it is asked for. Most frames have a plain
 * enough ring for the first, which is found on a quarter as many blocks.
 */
export function* candidateGeometries(blocks: Blocks, hint: Partial<Point>): Generator<Geometry> {
  if (Math.min(blocks.width, blocks.height) >= 2 * FEWEST_TO_HALVE) {
    const [quick] = search(halved(blocks), hint);
    if (quick?.misfit < PLAIN_MISFIT) yield quick.geometry;
  }
  for (const { geometry } of search(blocks, hint)) yield geometry;
}

/** The middle of the patch that stands highest above the image's trend, if any stands out. */
export function brightestPatch(blocks: Blocks): Point | undefined {
  const { width, pixels, size } = halved(halved(clamped(withoutTrend(clamped(blocks)))));
  const highest = moments(pixels).max;
  if (!(highest > BRIGHT_PATCH_SIGMA)) return undefined;
  const patch = pixels.indexOf(highest);
  return { x: blockCentre(patch % width, size), y: blockCentre(Math.floor(patch / width), size) };
}

/** A geometry, and the share of the image's variance that it leaves unexplained. */
interface Candidate {
  geometry: Geometry;
  misfit: number;
}

function* search(blocks: Blocks, hint: Partial<Point>): Generator<Candidate> {
  const { size } = blocks;
  const plain = clamped(blocks);
  const flat = clamped(withoutTrend(plain));
  const [flatScales, plainScales] = [flat, plain].map(scalesOf);
  const guesses = [...flatScales, ...plainScales.slice(1)].flatMap((image) => centreByGradients(image) ?? []);
  guesses.push({ x: hint.x ?? (blocks.width * size) / 2, y: hint.y ?? (blocks.height * size) / 2 });

  const coarse = new Symmetry(flatScales[Math.min(blocks.width, blocks.height) < FEWEST_TO_HALVE ? 0 : 1]);
  const sharp = new Symmetry(flat);
  const ranked = guesses
    .map(({ x, y }) => ({ x, y, stretch: 0, shear: 0 }))
    .map((geometry) => ({ geometry, misfit: coarse.misfit(geometry) }))
    .filter(({ misfit }) => Number.isFinite(misfit))
    .sort((a, b) => a.misfit - b.misfit);
  const tried: Point[] = [];
  const isTried = (point: Point): boolean => tried.some(({ x, y }) => Math.hypot(point.x - x, point.y - y) < 3 * size);
  for (const { geometry } of ranked) {
    if (isTried(geometry)) continue;
    const centred = descend(coarse, geometry, ["x", "y"], 4 * size, size).geometry;
    if (isTried(centred)) continue;
    yield descend(sharp, centred, ["x", "y", "stretch", "shear"], size / 2, size / 4);
    if (tried.push(centred) === MOST_CANDIDATES) return;
  }
}

function halved(image: Blocks): Blocks {
  const { width, height, pixels } = averageBlocks(image, 2);
  return { width, height, pixels, size: 2 * image.size };
}

/** Narrow rings show in small blocks, and faint ones in large blocks. */
function scalesOf(image: Blocks): Blocks[] {
  const half = halved(image);
  return [image, half, halved(half)];
}

/** A compass search: move along one coordinate while that helps, and halve the step, in pixels, when none does. */
function descend(
  symmetry: Symmetry,
  start: Geometry,
  keys: (keyof Geometry)[],
  first: number,
  last: number,
): Candidate {
  let best = start;
  let least = symmetry.misfit(start);
  for (let step = first, moves = 0; step >= last && moves < MOST_MOVES; ) {
    const before = best;
    for (const key of keys) {
      const unit = key === "x" || key === "y" ? 1 : 3 / symmetry.extent;
      for (const change of [step * unit, -step * unit]) {
        const trial = { ...best, [key]: best[key] + change };
        const misfit = symmetry.misfit(trial);
        if (!(misfit < least * symmetry.significantGain)) continue;
        [best, least] = [trial, misfit];
        moves++;
        break;
      }
    }
    if (best === before) step /= 2;
  }
  return { geometry: best, misfit: least };
}

/** In standard deviations from the median. */
function clamped(image: Blocks): Blocks {
  const sample = sampleOfLit(image.pixels);
  const level = medianInPlace(sample);
  const deviation = Math.sqrt(moments(sample).variance);
  const robust = madSigmaInPlace(sample, level);
  const sigma = robust > 1e-4 * deviation ? robust : deviation;
  return withPixels(image, clampedScores(image.pixels, level, sigma));
}

function clampedScores(values: Float32Array, level: number, sigma: number): Float32Array {
  const scores = new Float32Array(values.length);
  for (let i = 0; i < values.length; i++)
    scores[i] = Math.max(-CLAMP_SIGMA, Math.min(CLAMP_SIGMA, (values[i] - level) / sigma));
  return scores;
}

/** Less the best a + b x + c y + d (x² + y²): vignetting has a centre too, and it is not the ring's. */
function withoutTrend(image: Blocks): Blocks {
  const { width, height } = image;
  const fit = new LinearLeastSquares(4);
  const stride = Math.ceil(Math.sqrt(width * height) / 24);
  for (let y = 0; y < height; y += stride) {
    for (let x = 0; x < width; x += stride) {
      const value = image.pixels[y * width + x];
      if (!Number.isNaN(value)) fit.add([1, x, y, x * x + y * y], value);
    }
  }
  const { verdict, coefficients } = fit.solve();
  if (verdict !== "solved") return image;
  return withPixels(image, lessTrend(image.pixels, width, coefficients));
}

function lessTrend(values: Float32Array, width: number, [a, b, c, d]: Float64Array): Float32Array {
  const rest = values.slice();
  for (let y = 0; y * width < values.length; y++) subtractParabola(rest, y * width, width, a + y * (c + d * y), b, d);
  return rest;
}

function subtractParabola(values: Float32Array, start: number, count: number, a: number, b: number, c: number): void {
  for (let x = 0; x < count; x++) values[start + x] -= a + x * (b + c * x);
}
