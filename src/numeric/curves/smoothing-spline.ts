/**
 * The smoothest spline whose chi-square is `s`, by the method of Dierckx (Curve and Surface Fitting with Splines, 1993,
 * chapter 5) that scipy's splrep also follows: add knots until least squares can reach `s`, then give up the surplus
 * to shrink the jumps in the highest derivative.
 */
import { SaltFitError } from "../../errors.ts";
import { BSplineBasis } from "../b-splines.ts";
import { type BandedFit, BandedLeastSquares } from "../banded-least-squares.ts";

/** Points by rising x. */
export interface Samples {
  x: number[];
  y: number[];
  sigma: number[];
}

/** `chiSquare` is that of the points alone, without the penalty. */
export interface SplineFit extends BandedFit {
  basis: BSplineBasis;
  problem: BandedLeastSquares;
}

/** The fraction of `s` within which it counts as reached while knots are added. */
const SLACK = 1e-3;

/** A stretch between two knots, which lie on the points `first` and `last`. */
interface Piece {
  first: number;
  last: number;
  chiSquare: number;
}

/** Minimise chi-square + Σ (stiffness × jump in the highest derivative)². The rows of the problem are degree + 2 wide. */
export function fitSpline(basis: BSplineBasis, samples: Samples, stiffness = 0): SplineFit {
  const { degree, termCount } = basis;
  const problem = new BandedLeastSquares(termCount, degree + 2);
  const band = new Float64Array(degree + 1);
  let jump = 0;
  for (const [i, x] of samples.x.entries()) {
    const first = basis.at(x, band);
    for (; stiffness > 0 && jump < first; jump++) problem.add(jump, jumpsAt(basis, jump), 0, 1 / stiffness);
    problem.add(first, band, samples.y[i], samples.sigma[i]);
  }
  const fit = { ...problem.solve(), basis, problem };
  if (fit.verdict === "singular") {
    throw new SaltFitError(
      "The spline is singular: there are too few points between some knots. Use fewer knots, or move them.",
    );
  }
  return stiffness > 0 ? { ...fit, chiSquare: squaredResiduals(fit, samples).reduce((a, b) => a + b) } : fit;
}

/** The x of the samples must all differ. `s` = 0 interpolates. */
export function smoothingSpline(samples: Samples, degree: number, s: number): SplineFit {
  const { x } = samples;
  const onKnots = (knots: number[]): SplineFit =>
    fitSpline(new BSplineBasis(degree, x[0], x[x.length - 1], knots), samples);
  const everyKnot = interpolatingKnots(x, degree);
  if (s === 0) return onKnots(everyKnot);
  let fit = onKnots([]);
  let pieces: Piece[] = [{ first: 0, last: x.length - 1, chiSquare: 0 }];
  for (let batch = 0, gain = 0; fit.chiSquare > s * (1 + SLACK) && fit.basis.termCount < x.length; ) {
    const needed = gain > s * SLACK ? Math.trunc((batch * (fit.chiSquare - s)) / gain) : 2 * batch;
    batch = Math.max(1, Math.min(2 * batch, Math.max(needed, batch >> 1)));
    const full = pieces.length - 1 + batch >= everyKnot.length;
    if (!full) pieces = splitWorst(pieces, squaredResiduals(fit, samples), batch);
    const next = onKnots(full ? everyKnot : pieces.slice(1).map((piece) => x[piece.first]));
    gain = fit.chiSquare - next.chiSquare;
    fit = next;
  }
  return fit.basis.termCount === degree + 1 || fit.chiSquare > s * (1 - SLACK) ? fit : stiffen(fit.basis, samples, s);
}

function interpolatingKnots(x: number[], degree: number): number[] {
  const skipped = (degree >> 1) + 1;
  return Array.from({ length: x.length - degree - 1 }, (_, k) =>
    degree % 2 ? x[k + skipped] : (x[k + skipped - 1] + x[k + skipped]) / 2,
  );
}

function squaredResiduals({ basis, coefficients }: SplineFit, { x, y, sigma }: Samples): number[] {
  return x.map((at, i) => ((basis.evaluate(coefficients, at) - y[i]) / sigma[i]) ** 2);
}

/** `count` times, put a knot on the middle point of the piece that fits worst. */
function splitWorst(old: Piece[], squares: number[], count: number): Piece[] {
  const pieces = old.map(({ first, last }) => {
    // A point on a knot is shared by its two pieces.
    let chiSquare = squares[first] / (first === 0 ? 1 : 2) + squares[last] / (last === squares.length - 1 ? 1 : 2);
    for (let i = first + 1; i < last; i++) chiSquare += squares[i];
    return { first, last, chiSquare };
  });
  // A piece's halves fit better than it does, so every split of this batch can be listed first and then ranked.
  const candidates: Piece[] = [];
  const middleOf = ({ first, last }: Piece): number => first + ((last - first - 1) >> 1) + 1;
  for (let piece = pieces.pop(); piece; piece = pieces.pop()) {
    const { first, last, chiSquare } = piece;
    if (last - first < 2) continue;
    candidates.push(piece);
    const middle = middleOf(piece);
    const perPoint = chiSquare / (last - first - 1);
    pieces.push({ first, last: middle, chiSquare: perPoint * (middle - first - 1) });
    pieces.push({ first: middle, last, chiSquare: perPoint * (last - middle - 1) });
  }
  const added = candidates.sort((a, b) => b.chiSquare - a.chiSquare || a.first - b.first).slice(0, count);
  const starts = [...old.map((piece) => piece.first), ...added.map(middleOf)].sort((a, b) => a - b);
  return starts.map((first, k) => ({ first, last: starts[k + 1] ?? squares.length - 1, chiSquare: 0 }));
}

/** The jump in the highest derivative of each term from `first` on, at the knot they share, in units of the mean piece. */
function jumpsAt({ degree, knots, termCount }: BSplineBasis, first: number): Float64Array {
  const knot = first + degree + 1;
  const unit = (knots[termCount] - knots[0]) / (termCount - degree);
  const jumps = new Float64Array(degree + 2);
  for (let j = first; j <= knot; j++) {
    let jump = (knots[j + degree + 1] - knots[j]) / unit;
    for (let i = j; i <= j + degree + 1; i++) if (i !== knot) jump *= unit / (knots[knot] - knots[i]);
    jumps[j - first] = jump;
  }
  return jumps;
}

/** Chi-square rises with the stiffness. Bracket `s` in its logarithm, then close in by false position (Illinois). */
function stiffen(basis: BSplineBasis, samples: Samples, s: number): SplineFit {
  const ends: ({ at: number; excess: number } | undefined)[] = [undefined, undefined];
  let at = -Math.log(samples.sigma[0]);
  for (let round = 0, lastSide = -1; round < 100; round++) {
    const fit = fitSpline(basis, samples, Math.exp(at));
    const excess = Math.log(fit.chiSquare / s);
    if (Math.abs(excess) < 1e-6) return fit;
    const side = excess > 0 ? 1 : 0;
    const other = ends[1 - side];
    ends[side] = { at, excess };
    if (other && side === lastSide) other.excess /= 2;
    lastSide = side;
    at = other ? at - (excess * (at - other.at)) / (excess - other.excess) : at - 2 * Math.sign(excess);
  }
  throw new SaltFitError(
    `The smoothing spline did not converge on a chi-square of ${s}. Give a larger s, or give knots.`,
  );
}
