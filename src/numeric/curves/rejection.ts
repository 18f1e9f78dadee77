/** Iterative rejection of outliers, for any fitter. */
import { SaltFitError } from "../../errors.ts";
import { madSigma, madSigmaInPlace } from "../robust.ts";
import { median, medianInPlace } from "../statistics.ts";
import {
  type Curve,
  countKept,
  type Fitter,
  orderByX,
  type Points,
  rangeOf,
  type Solution,
  solutionOrFailure,
} from "./curve.ts";
import { footOf } from "./orthogonal-distance.ts";

const FEW_POINTS = 40;

export interface Rejection {
  /** In robust standard deviations. */
  thresh: number;
  /** The most rounds of rejecting and refitting. */
  niter: number;
}

/** The solution is always the fit to exactly the points that are kept. */
interface Selection {
  solution: Solution;
  kept: Uint8Array;
}

/**
 * Each round judges every usable point, so a point that an outlier's pull pushed out can return. With r = residual /
 * error, a point is kept if |r - median r| ≤ thresh × 1.4826 MAD(r), or if it fits to rounding error.
 */
export function fitWithRejection(fitter: Fitter, points: Points, usable: Uint8Array, rejection: Rejection): Selection {
  if (rejection.niter === 0) return { solution: fitter.solve(usable), kept: usable };
  let { solution, kept } = withoutDominantPoint(fitter, firstFit(fitter, points, usable));
  for (let round = 0; round < rejection.niter; round++) {
    const next = judge(solution.curve, points, usable, kept, rejection.thresh);
    if (next.every((flag, i) => flag === kept[i])) break;
    if (countKept(next) <= fitter.minimumPoints && next.some((flag, i) => flag < usable[i])) {
      solution.warnings.push("Rejection stopped early, as it would have left too few points to judge the fit.");
      break;
    }
    kept = next;
    solution = fitter.solve(kept, solution);
  }
  return { solution, kept };
}

/** A huge outlier can bend a first fit until it hides, so lone spikes wait outside for the first round. */
function firstFit(fitter: Fitter, points: Points, usable: Uint8Array): Selection {
  const kept = points.x2 ? usable : withoutSpikes(points, usable);
  if (kept !== usable && countKept(kept) > fitter.minimumPoints) {
    const solution = solutionOrFailure(() => fitter.solve(kept));
    if (!(solution instanceof SaltFitError)) return { solution, kept };
  }
  return { solution: fitter.solve(usable), kept: usable };
}

/** Among few points, an outlier draws the fit to itself and hides. It shows as a great fall in chi-square when left out. */
function withoutDominantPoint(fitter: Fitter, first: Selection): Selection {
  const count = countKept(first.kept);
  if (count > FEW_POINTS || count < fitter.minimumPoints + 3) return first;
  let best = first;
  for (const [i, flag] of first.kept.entries()) {
    if (!flag) continue;
    const kept = first.kept.with(i, 0);
    const solution = solutionOrFailure(() => fitter.solve(kept, first.solution));
    if (!(solution instanceof SaltFitError) && solution.chiSquare < best.solution.chiSquare) best = { solution, kept };
  }
  const { chiSquare, dof } = best.solution;
  // The fall over the remaining variance is the square of the point's studentised residual.
  return dof > 0 && first.solution.chiSquare - chiSquare > (8 ** 2 * chiSquare) / dof ? best : first;
}

/** A spike stands out from its seven neighbours six times as far as most of them do, and as the noise does. */
function withoutSpikes({ x, y }: Points, usable: Uint8Array): Uint8Array {
  const order = orderByX(x, usable);
  const values = Float64Array.from(order, (i) => y[i]);
  const noise = madSigma(values.subarray(1).map((value, k) => value - values[k])) / Math.SQRT2;
  const window = new Float64Array(Math.min(7, values.length));
  let kept = usable;
  for (const [k, i] of order.entries()) {
    const start = Math.max(0, Math.min(k - 3, values.length - window.length));
    for (let m = 0; m < window.length; m++) window[m] = values[start + m];
    const level = medianInPlace(window);
    const height = Math.abs(y[i] - level);
    if (!(height > 6 * noise && height > 6 * madSigmaInPlace(window, level))) continue;
    if (kept === usable) kept = usable.slice();
    kept[i] = 0;
  }
  return kept;
}

function judge(curve: Curve, points: Points, usable: Uint8Array, kept: Uint8Array, thresh: number): Uint8Array {
  const { x, x2, y, xerr, yerr } = points;
  const distances = new Float64Array(usable.length).fill(Number.NaN);
  for (let i = 0; i < usable.length; i++) {
    if (!usable[i]) continue;
    distances[i] = xerr
      ? footOf(curve, points, i).distance
      : (curve.at(x[i], x2 ? x2[i] : 0) - y[i]) / (yerr ? yerr[i] : 1);
  }
  const centre = median(distances);
  const limit = thresh * madSigma(distances, centre);
  const rounding = roundingError(points, kept);
  const next = new Uint8Array(usable.length);
  for (let i = 0; i < usable.length; i++) {
    if (Math.abs(distances[i] - centre) <= limit || Math.abs(distances[i]) * (yerr ? yerr[i] : 1) <= rounding)
      next[i] = 1;
  }
  return next;
}

/** The residual that rounding alone can leave: in the fit, and in x and y as they were stored or printed. */
export function roundingError({ x, y }: Points, kept: Uint8Array): number {
  const [xMin, xMax] = rangeOf(x, kept);
  const [yMin, yMax] = rangeOf(y, kept);
  const ySize = Math.max(-yMin, yMax);
  const slope = (yMax - yMin) / (xMax - xMin);
  const fromX = Number.isFinite(slope) ? slope * lastPlace(x, Math.max(-xMin, xMax)) : 0;
  return 1e-13 * ySize + 2 * (lastPlace(y, ySize) + fromX);
}

/** One unit in the last place at `size`, for values that all fit in 6 or more decimal digits, or in a 32-bit float. */
function lastPlace(values: ArrayLike<number>, size: number): number {
  const stride = Math.ceil(values.length / 200);
  const sample = Array.from({ length: Math.floor(values.length / stride) }, (_, k) => values[k * stride]).filter(
    Number.isFinite,
  );
  const digits = Math.max(
    ...sample.map(
      (value) =>
        Math.abs(value)
          .toExponential()
          .replace(/\.|e.*/g, "").length,
    ),
  );
  // Short numbers and whole numbers are counts, or are exact.
  if (digits < 6 || sample.every(Number.isInteger)) return Number.EPSILON * size;
  const decimal = 10 ** (Math.floor(Math.log10(size)) + 1 - digits);
  return Math.max(decimal, size * (sample.every((value) => Math.fround(value) === value) ? 2 ** -23 : Number.EPSILON));
}
