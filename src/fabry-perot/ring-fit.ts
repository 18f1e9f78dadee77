/** The fourth stage: fit one ring, choosing its pixels and their weights as the model improves. */
import { blockSizeWithin } from "./blocks.ts";
import { fitCells, misfitInflation } from "./cell-fit.ts";
import { type Cell, type CellGrid, cellsOf, residualsOf } from "./cells.ts";
import type { Field } from "./field.ts";
import { radialWidth } from "./humps.ts";
import { type Weights, weigh } from "./outliers.ts";
import { HEIGHT, type Line, SQUARE, XC, YC } from "./ring-model.ts";
import type { RingPlan } from "./ring-priors.ts";
import { type Samples, sampleAnnulus } from "./samples.ts";

const BINS_PER_WIDTH = 6;
const MOST_BINS = 60;
/** The part of the ring that is in the field is cut into about this many sectors. */
const SECTORS = 24;
const MOST_SECTORS = 240;
const FEWEST_CELLS = 60;
const MOST_ROUNDS = 10;
/** No sample is taken to be better than this share of the ring's height, which is as good as the line shape is. */
const LEAST_NOISE = 2e-4;

/** The pixels that a ring is measured on. */
export interface Selection {
  samples: Samples;
  grid: CellGrid;
  weights: Weights;
  /** See `misfitInflation`. */
  inflation: number;
}

export interface RingFit {
  plan: RingPlan;
  selection: Selection;
  cells: Cell[];
  parameters: Float64Array;
  /** NaN unless the fit converged. */
  covariance: Float64Array;
}

/**
 * Fit, take the pixels round the new ring, reject outliers from the new model, and fit again, until nothing changes
 * much. Undefined when the fit wanders off to something that is no ring.
 */
export function selectAndFit(field: Field, plan: RingPlan): RingFit | undefined {
  const { model } = plan;
  let parameters = plan.start;
  let previous: RingFit | undefined;
  for (let round = 1; ; round++) {
    const line = model.line(parameters);
    const { samples, grid } = pixelsRound(field, plan, line);
    const residuals = residualsOf(samples, model, parameters, grid);
    const weights = weigh(samples, residuals, grid.binCount, field.blocks, LEAST_NOISE * line.height);
    const cells = cellsOf(samples, residuals, weights, model, parameters, grid);
    if (cells.length < FEWEST_CELLS) return undefined;
    const inflation = misfitInflation(cells, model, parameters, grid);
    const solution = fitCells(cells, plan, parameters, { inflation, fixed: [], tolerance: 0.1 });
    const selection = { samples, grid, weights, inflation };
    const fit = { plan, selection, cells, parameters: solution.parameters, covariance: solution.covariance };
    if (!isRingLike(fit.parameters)) return undefined;
    if (round === MOST_ROUNDS || (previous && isSteady(previous, fit))) return fit;
    previous = fit;
    parameters = fit.parameters;
  }
}

/** One more iteration on the same pixels, from `start`, holding the parameters that are `fixed`. */
export function refit(fit: RingFit, start: Float64Array, fixed: readonly boolean[]): RingFit {
  const { plan, selection } = fit;
  const { samples, grid, weights, inflation } = selection;
  const residuals = residualsOf(samples, plan.model, fit.parameters, grid);
  const cells = cellsOf(samples, residuals, weights, plan.model, fit.parameters, grid);
  const { parameters, covariance } = fitCells(cells, plan, start, { inflation, fixed, tolerance: 0.003 });
  return { plan, selection, cells, parameters, covariance };
}

/** The standard error of one parameter, in the model's units. */
export function errorOf({ parameters, covariance }: RingFit, index: number): number {
  return Math.sqrt(covariance[index * (parameters.length + 1)]);
}

function isRingLike(p: Float64Array): boolean {
  return p[HEIGHT] > 0 && p[SQUARE] > 0 && Math.hypot(p[XC], p[YC]) < 2;
}

function pixelsRound(field: Field, plan: RingPlan, line: Line): Pick<Selection, "samples" | "grid"> {
  const [below, above] = plan.window(line.width);
  const first = Math.max(0, line.square - below);
  const last = line.square + above;
  const ellipticity = Math.min(0.5, Math.hypot(line.stretch, line.shear));
  const annulus = {
    centre: line,
    inner: Math.sqrt(first / (1 + ellipticity)),
    outer: Math.sqrt(last / (1 - ellipticity)),
  };
  const finest = Math.min(radialWidth(line.square, line.width) / 4, Math.sqrt(line.square) / 25);
  const size = Math.min(field.blocks.size, blockSizeWithin(finest));
  const samples = sampleAnnulus(field, annulus, { size, rowStride: 1, suspectLevel: field.ceiling - line.height });
  const span = (last - first) / line.width;
  const binCount = Math.min(MOST_BINS, Math.ceil(BINS_PER_WIDTH * span));
  const share = (samples.x.length * size * size) / (Math.PI * (annulus.outer ** 2 - annulus.inner ** 2));
  const sectorCount = Math.min(MOST_SECTORS, SECTORS * Math.max(1, Math.floor(0.8 / share)));
  return {
    samples,
    grid: { firstT: (first - line.square) / line.width, binsPerT: binCount / span, binCount, sectorCount },
  };
}

/** Whether another round would choose much the same pixels and weights. */
function isSteady(before: RingFit, after: RingFit): boolean {
  const { model } = after.plan;
  const { grid, inflation } = after.selection;
  const moved = (index: number): boolean =>
    !(Math.abs(after.parameters[index] - before.parameters[index]) < 2 * errorOf(after, index));
  const widthRatio = model.line(after.parameters).width / model.line(before.parameters).width;
  return (
    ![XC, YC, SQUARE].some(moved) &&
    Math.abs(widthRatio - 1) < 0.1 &&
    misfitInflation(after.cells, model, after.parameters, grid) > 0.7 * inflation
  );
}
