import { SaltParameterError } from "../../errors.ts";
import { fitCurve } from "../curves/fit-curve.ts";
import { roundingError } from "../curves/rounding.ts";
import { type Numbers, numbersOf, type Vectorised, vectorised } from "./calling.ts";

/** The function xⁿ, for the whole part of `n`. */
export function power(n: number): Vectorised {
  if (!Number.isFinite(n)) throw new SaltParameterError(`power needs a number, not ${n}.`);
  return vectorised((x) => x ** Math.trunc(n));
}

/**
 * Fit a polynomial with sigma clipping. With σ² = Σ residual² / (n - 1), points outside (-rej_lo σ, rej_hi σ) are
 * dropped for good. It stops when none is dropped, or after `niter` fits.
 *
 * @returns The last fit's coefficients, highest power first, and the number of fits made.
 */
export function poly(
  x: Numbers,
  y: Numbers,
  order: number,
  rej_lo: number,
  rej_hi: number,
  niter: number,
): [coefficients: number[], fits: number] {
  if (!(rej_lo > 0 && rej_hi > 0))
    throw new SaltParameterError("rej_lo and rej_hi must be above 0. Infinity rejects nothing.");
  if (!(Number.isInteger(niter) && niter >= 0))
    throw new SaltParameterError(`niter=${niter} must be a whole number, 0 or more.`);
  const points = { x: numbersOf("x", x), y: numbersOf("y", y) };
  for (let fits = 1; ; fits++) {
    const { coefficients, curve, chiSquare, dof, kept } = fitCurve(points, { function: "poly", order });
    const sigma = Math.sqrt(chiSquare / (dof + order));
    const rounding = roundingError(points, kept);
    const outliers = [...kept.keys()].filter((i) => {
      const residual = points.y[i] - curve.at(points.x[i], 0);
      return kept[i] && Math.abs(residual) > rounding && (residual <= -rej_lo * sigma || residual >= rej_hi * sigma);
    });
    if (outliers.length === 0 || fits >= niter) return [[...coefficients].reverse(), fits];
    for (const i of outliers) points.y[i] = Number.NaN;
  }
}
