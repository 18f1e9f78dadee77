/** The slowly varying level against which the line finder measures each channel. */
import { LinearLeastSquares } from "../../numeric/linear-least-squares.ts";
import { PolynomialBasis } from "../../numeric/polynomials.ts";
import { madSigma } from "../../numeric/robust.ts";
import { subtractPolyline } from "../../numeric/simd/loops.ts";
import { type Cells, cellsOf } from "./cells.ts";

const CELLS_PER_BOX = 16;
/** Polynomials that are tried on a curved baseline. */
const TREND_DEGREES = [3, 6, 9];
export const MAX_TREND_DEGREE = Math.max(...TREND_DEGREES);

/**
 * Write `values` less the level to `residual`. The level is a straight line fitted to the nearest `boxChannels` of
 * `lineFree` that are not NaN, so it bridges gaps of any width. Where such lines cannot follow the baseline's curve,
 * a polynomial over the whole band is taken out first.
 */
export function subtractRunningLevel(
  values: Float32Array,
  lineFree: Float32Array,
  boxChannels: number,
  residual: Float32Array,
): void {
  const cells = cellsOf(lineFree, Math.max(1, Math.floor(boxChannels / CELLS_PER_BOX)));
  subtractPolyline(residual, values, cells.width, bestLevel(cells, boxChannels));
}

/** The level at the start of each cell, and at the end of the last. A polynomial must halve the misfit to be used. */
function bestLevel(cells: Cells, boxChannels: number): Float64Array {
  let level = runningLine(cells, boxChannels);
  let misfit = misfitOf(cells, level);
  for (const degree of TREND_DEGREES) {
    if (!misfit.smooth || misfit.cellCount < 4 * degree) break;
    const curved = curvedLevel(cells, boxChannels, degree);
    const remaining = misfitOf(cells, curved);
    if (remaining.size < misfit.size / 2) [level, misfit] = [curved, remaining];
  }
  return level;
}

/** The cells' robust scatter about the level, and whether neighbours share it, as they would not in noise. */
function misfitOf(cells: Cells, level: Float64Array): { size: number; smooth: boolean; cellCount: number } {
  const { width, counts, positions, means } = cells;
  const offsets: number[] = [];
  for (let cell = 0; cell < counts.length; cell++) {
    const share = positions[cell] / width - cell;
    if (counts[cell] > 0) offsets.push(means[cell] - (1 - share) * level[cell] - share * level[cell + 1]);
  }
  const size = madSigma(offsets, 0);
  const steps = offsets.slice(1).map((offset, cell) => offset - offsets[cell]);
  return { size, smooth: size > 1.1 * madSigma(steps, 0), cellCount: offsets.length };
}

function curvedLevel(cells: Cells, boxChannels: number, degree: number): Float64Array {
  const { width, counts, positions, means } = cells;
  const basis = new PolynomialBasis("legendre", degree, 0, width * counts.length);
  const problem = new LinearLeastSquares(basis.termCount);
  const terms = new Float64Array(basis.termCount);
  for (let cell = 0; cell < counts.length; cell++) {
    problem.add(basis.at(positions[cell], terms), means[cell], 1 / Math.sqrt(counts[cell]));
  }
  const { coefficients } = problem.solve();
  const rest = means.map((mean, cell) => mean - basis.evaluate(coefficients, positions[cell]));
  return runningLine({ ...cells, means: rest }, boxChannels).map(
    (level, cell) => level + basis.evaluate(coefficients, cell * width),
  );
}

/** The box holds as many channels on each side, except at the ends of the band, where it stands still. */
function runningLine({ width, counts, positions, means }: Cells, boxChannels: number): Float64Array {
  const level = new Float64Array(counts.length + 1);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const box = new MovingLine();
  let [low, high, belowLow, belowCell] = [0, 0, 0, 0];
  for (let cell = 0; cell < level.length; belowCell += counts[cell++]) {
    const start = Math.max(0, Math.min(belowCell - boxChannels / 2, total - boxChannels));
    for (; high < counts.length && belowLow + box.weight < start + boxChannels; high++) {
      box.add(positions[high], means[high], counts[high]);
    }
    for (; low < high && belowLow + counts[low] <= start; belowLow += counts[low++]) {
      box.add(positions[low], means[low], -counts[low]);
    }
    level[cell] = box.at(cell * width);
  }
  return level;
}

/** The sums of a weighted regression line, from which a negative weight takes a point away again. */
class MovingLine {
  weight = 0;
  private x = 0;
  private y = 0;
  private xx = 0;
  private xy = 0;

  add(x: number, y: number, weight: number): void {
    this.weight += weight;
    this.x += weight * x;
    this.y += weight * y;
    this.xx += weight * x * x;
    this.xy += weight * x * y;
  }

  at(position: number): number {
    const { weight, x, y, xx, xy } = this;
    const spread = xx - (x * x) / weight;
    const slope = spread > 0.1 * weight ? (xy - (x * y) / weight) / spread : 0;
    return y / weight + slope * (position - x / weight);
  }
}
