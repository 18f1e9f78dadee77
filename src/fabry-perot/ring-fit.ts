/** The fourth stage: fit one ring, choosing its pixels and their weights as the model improves. */
import { blockSizeWithin } from "./blocks.ts";
import { type CellFitOptions, fitCells, misfitInflation } from "./cell-fit.ts";
import { assignCells, type Cell, type CellLayout, cellsOf, residualsOf } from "./cells.ts";
import type { Field } from "./field.ts";
import { radialWidth } from "./humps.ts";
import { weigh } from "./outliers.ts";
import { HEIGHT, type Line, SQUARE, WIDTH, XC, YC } from "./ring-model.ts";
import type { RingPlan } from "./ring-priors.ts";
import { sampleAnnulus } from "./samples.ts";

const BINS_PER_WIDTH = 6;
const MOST_BINS = 60;
/** The part of the ring that is in the field is cut into about this many sectors. */
const SECTORS = 24;
const MOST_SECTORS = 240;
const FEWEST_CELLS = 60;
const MOST_ROUNDS = 10;
/** How many of the rounds may end before their fit has converged. */
const MOST_FAILURES = 4;
/** No sample is taken to be better than this share of the ring's height, which is as good as the line shape is. */
const LEAST_NOISE = 2e-4;

/** The rise in chi-square at which the data are taken to contradict an ideal. */
const CONTRADICTION = 16;
const ROUGH = { tolerance: 0.1, maxIterations: 20 };

export interface RingFit {
  plan: RingPlan;
  layout: CellLayout;
  cells: Cell[];
  /** See `misfitInflation`. */
  inflation: number;
  parameters: Float64Array;
  /** NaN unless the fit converged. */
  covariance: Float64Array;
  chiSquare: number;
}

/**
 * Fit, take the pixels round the new ring, reject outliers from the new model, and fit again, until nothing changes
 * much. Undefined when the fit wanders off to something that is no ring.
 */
export function selectAndFit(field: Field, plan: RingPlan): RingFit | undefined {
  let previous: RingFit | undefined;
  for (let round = 1, failures = 0; ; round++) {
    const start = previous?.parameters ?? plan.expected;
    const { layout, cells } = select(field, plan, start);
    if (cells.length < FEWEST_CELLS) return undefined;
    const inflation = misfitInflation(cells, plan.model, start, layout.grid);
    const fit = solve({ plan, layout, cells, inflation }, start, ROUGH);
    if (Number.isNaN(errorOf(fit, SQUARE))) failures++;
    if (!isRingLike(fit) || failures > MOST_FAILURES) return undefined;
    if (round === MOST_ROUNDS || (previous && isSteady(previous, fit))) return fit;
    previous = fit;
  }
}

/** The fit under those of the plan's ideals that the data allow. */
export function idealised(loose: RingFit): RingFit {
  let fit = loose;
  for (const ideal of loose.plan.ideals) {
    const sigmas = fit.plan.sigmas.map((sigma, j) => ideal[j] ?? sigma);
    const trial = solve({ ...fit, plan: { ...fit.plan, sigmas } }, fit.parameters, ROUGH);
    if (trial.chiSquare < fit.chiSquare + CONTRADICTION) fit = trial;
  }
  return fit;
}

/** One more iteration: the same pixels are compared with the latest model, and the fit is repeated from `start`. */
export function refit(fit: RingFit, start: Float64Array, fixed: readonly boolean[], tolerance: number): RingFit {
  const { plan, layout, parameters } = fit;
  const residuals = residualsOf(layout.samples, plan.model, parameters, layout.grid);
  const cells = cellsOf(layout, residuals.values, plan.model, parameters);
  return solve({ ...fit, cells }, start, { fixed, tolerance, maxIterations: 200 });
}

function select(field: Field, plan: RingPlan, p: Float64Array): Pick<RingFit, "layout" | "cells"> {
  const line = plan.model.line(p);
  const { samples, grid } = pixelsRound(field, plan, line);
  const residuals = residualsOf(samples, plan.model, p, grid);
  const { kept, noise } = weigh(samples, residuals, grid.binCount, field.blocks, LEAST_NOISE * line.height);
  const layout = { samples, grid, centre: line, noise, places: assignCells(samples, residuals.bins, kept, line, grid) };
  return { layout, cells: cellsOf(layout, residuals.values, plan.model, p) };
}

function solve(
  { plan, layout, cells, inflation }: Pick<RingFit, "plan" | "layout" | "cells" | "inflation">,
  start: Float64Array,
  options: Omit<CellFitOptions, "inflation">,
): RingFit {
  const { parameters, covariance, chiSquare } = fitCells(cells, plan, start, { ...options, inflation });
  return { plan, layout, cells, inflation, parameters, covariance, chiSquare };
}

/** The standard error of one parameter, in the model's units. */
export function errorOf({ parameters, covariance }: RingFit, index: number): number {
  return Math.sqrt(covariance[index * (parameters.length + 1)]);
}

function isRingLike({ parameters: p, plan }: RingFit): boolean {
  return p[HEIGHT] > 0 && p[SQUARE] > 0 && p[WIDTH] < 5 * plan.expected[WIDTH] && Math.hypot(p[XC], p[YC]) < 2;
}

function pixelsRound(field: Field, plan: RingPlan, line: Line): Pick<CellLayout, "samples" | "grid"> {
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
  const { layout, inflation } = after;
  const moved = (index: number): boolean =>
    !(Math.abs(after.parameters[index] - before.parameters[index]) < 2 * errorOf(after, index));
  const widthRatio = model.line(after.parameters).width / model.line(before.parameters).width;
  return (
    ![XC, YC, SQUARE].some(moved) &&
    Math.abs(widthRatio - 1) < 0.1 &&
    misfitInflation(after.cells, model, after.parameters, layout.grid) > 0.7 * inflation
  );
}
