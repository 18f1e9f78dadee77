/** Iterative rejection of outliers, for any fitter. */
import { SaltFitError } from "../../errors.ts";
import { madSigma, madSigmaInPlace, SIGMA_PER_MAD } from "../robust.ts";
import { median, medianInPlace } from "../statistics.ts";
import {
  type Curve,
  countKept,
  type Fitter,
  orderByX,
  type Points,
  type Solution,
  solutionOrFailure,
} from "./curve.ts";
import { footOf } from "./orthogonal-distance.ts";
import { roundingError, stepOf } from "./rounding.ts";

const FEW_POINTS = 40;
/** So many neighbours are not rejected by chance. */
const LEAST_RUN = 3;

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
  const iterated = (first: Selection): Selection =>
    iterate(fitter, points, usable, withoutDominantPoint(fitter, first), rejection);
  const fromAll = (): Selection => iterated({ solution: fitter.solve(usable), kept: usable });
  // A huge outlier can bend a first fit until it hides, so lone spikes wait outside for the first round.
  const kept = points.x2 ? usable : withoutSpikes(points, usable);
  if (kept === usable || countKept(kept) <= fitter.minimumPoints) return fromAll();
  const wary = solutionOrFailure(() => iterated({ solution: fitter.solve(kept), kept }));
  if (wary instanceof SaltFitError) return fromAll();
  if (!fitter.sharp) return wary;
  // The spike may have been the core of a narrow line.
  const trusting = solutionOrFailure(fromAll);
  return trusting instanceof SaltFitError ? wary : closerOf([wary, trusting], points, usable, rejection.thresh);
}

function iterate(
  fitter: Fitter,
  points: Points,
  usable: Uint8Array,
  first: Selection,
  rejection: Rejection,
): Selection {
  let { solution, kept } = first;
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

/** The lower Σ min(r², limit²) over all usable points, with the tighter fit's limit for both. A tie goes to the first. */
function closerOf(pair: [Selection, Selection], points: Points, usable: Uint8Array, thresh: number): Selection {
  const distances = pair.map(({ solution }) => distancesTo(solution.curve, points, usable));
  const limit = thresh * Math.min(...distances.map((values) => madSigma(values)));
  const [first, second] = distances.map((values) =>
    values.reduce((sum, value, i) => sum + usable[i] * (Math.abs(value) < limit ? value : limit) ** 2, 0),
  );
  return second < first ? pair[1] : pair[0];
}

/** Warnings, if what was rejected looks like part of the data and not like accidents. */
export function doubtRejection({ x, x2 }: Points, usable: Uint8Array, rejected: readonly number[]): string[] {
  if (rejected.length < LEAST_RUN) return [];
  const advice = "If they are sound, the function or the weights do not suit them, and niter=0 keeps them.";
  const count = countKept(usable);
  if (rejected.length > LEAST_RUN && rejected.length > count / 4)
    return [`${rejected.length} of ${count} points were rejected. ${advice}`];
  if (x2) return [];
  const isRejected = new Set(rejected);
  const order = orderByX(x, usable);
  for (let k = 0, run = 0; k <= order.length; k++) {
    if (isRejected.has(order[k])) run++;
    else if (run < LEAST_RUN) run = 0;
    else return [`${run} neighbours, from x = ${x[order[k - run]]} to ${x[order[k - 1]]}, were rejected. ${advice}`];
  }
  return [];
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

/** In units of each point's errors; NaN for a point that is not usable. */
function distancesTo(curve: Curve, points: Points, usable: Uint8Array): Float64Array {
  const { x, x2, y, xerr, yerr } = points;
  const distances = new Float64Array(usable.length).fill(Number.NaN);
  for (let i = 0; i < usable.length; i++) {
    if (!usable[i]) continue;
    distances[i] = xerr
      ? footOf(curve, points, i).distance
      : (curve.at(x[i], x2 ? x2[i] : 0) - y[i]) / (yerr ? yerr[i] : 1);
  }
  return distances;
}

function judge(curve: Curve, points: Points, usable: Uint8Array, kept: Uint8Array, thresh: number): Uint8Array {
  const { y, yerr } = points;
  const distances = distancesTo(curve, points, usable);
  const centre = median(distances);
  const sigma = madSigma(distances, centre);
  const rounding = roundingError(points, kept);
  const within = (leastScatter: number): Uint8Array => {
    const next = new Uint8Array(usable.length);
    for (let i = 0; i < usable.length; i++) {
      const error = yerr ? yerr[i] : 1;
      const limit = thresh * Math.max(sigma, leastScatter / error);
      if (Math.abs(distances[i] - centre) <= limit || Math.abs(distances[i]) * error <= rounding) next[i] = 1;
    }
    return next;
  };
  const next = within(0);
  const count = countKept(usable);
  // Among small counts half the values can be equal. The MAD is then near zero, and stands for up to half a step.
  return count - countKept(next) > Math.max(3, count / 20) ? within((SIGMA_PER_MAD * stepOf(y)) / 2) : next;
}
