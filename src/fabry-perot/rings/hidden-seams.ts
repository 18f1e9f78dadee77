/** Steps in gain that no gap gives away, as in a section of a mosaic. They show in the residuals from a ring's fit. */
import { madSigma } from "../../numeric/robust.ts";
import { type Blocks, blockCentre } from "./blocks.ts";
import type { CellLayout } from "./cells.ts";
import type { Seams } from "./seams.ts";

/** The gain is compared over this many lines of the field's blocks on each side of a place. */
const REACH = 6;
const SIGNIFICANCE = 5;
/** Three chips of two amplifiers each. */
const MOST_SEAMS = 5;

/** `known` and any further seams, parallel to them, that the layout's residuals show; undefined if they show none. */
export function withHiddenSeams(known: Seams, layout: CellLayout, blocks: Blocks, zero: number): Seams | undefined {
  const shift = Math.clz32(layout.samples.size) - Math.clz32(blocks.size);
  const sums = new Float64Array(layout.strips.ofLine.length >> shift);
  const weights = new Float64Array(sums.length);
  sumInLines(layout, zero, shift, sums, weights);
  const steps = stepsAlong(sums, weights);
  // Where the model fits poorly, every place has something of a step, and the limit rises.
  const scores = steps.map(({ score }) => score);
  const limit = SIGNIFICANCE * Math.max(1, madSigma(scores, 0));
  const positions = [...known.positions];
  for (const { line } of steps.filter(({ score }) => score > limit).sort((a, b) => b.score - a.score)) {
    const position = blockCentre(line, blocks.size);
    const isNew = positions.every((other) => Math.abs(position - other) > 2 * REACH * blocks.size);
    if (isNew && positions.length < MOST_SEAMS) positions.push(position);
  }
  if (positions.length === known.positions.length) return undefined;
  return { axis: known.axis, positions: positions.sort((a, b) => a - b) };
}

/** A line's excess gain is Σ residual × light / σ² over Σ light² / σ², and the second sum is its weight. */
function sumInLines(layout: CellLayout, zero: number, shift: number, sums: Float64Array, weights: Float64Array): void {
  const { residuals, noise } = layout;
  const { lines } = layout.strips;
  const { values } = layout.samples;
  for (let i = 0; i < lines.length; i++) {
    if (residuals.bins[i] < 0) continue;
    const weight = 1 / noise[residuals.bins[i]];
    const light = (values[i] - residuals.values[i] - zero) * weight;
    sums[lines[i] >> shift] += residuals.values[i] * weight * light;
    weights[lines[i] >> shift] += light * light;
  }
}

/** The change of gain, in sigmas, between each line that has data and the next. */
function stepsAlong(sums: Float64Array, weights: Float64Array): { line: number; score: number }[] {
  const lines = [...weights.keys()].filter((line) => weights[line] > 0);
  const [sumBefore, weightBefore] = [sums, weights].map((values) => {
    const totals = new Float64Array(lines.length + 1);
    for (let n = 0; n < lines.length; n++) totals[n + 1] = totals[n] + values[lines[n]];
    return totals;
  });
  const steps = [];
  for (let n = REACH; n + REACH <= lines.length; n++) {
    const below = weightBefore[n] - weightBefore[n - REACH];
    const above = weightBefore[n + REACH] - weightBefore[n];
    const step = (sumBefore[n + REACH] - sumBefore[n]) / above - (sumBefore[n] - sumBefore[n - REACH]) / below;
    steps.push({ line: (lines[n - 1] + lines[n]) / 2, score: Math.abs(step) / Math.sqrt(1 / below + 1 / above) });
  }
  return steps;
}
