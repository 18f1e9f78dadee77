/** Polynomials and splines, whose terms are prepared once and serve many rows. */
import { SaltFitError } from "../../errors.ts";
import { BSplineBasis } from "../../numeric/b-splines.ts";
import { NormalEquations } from "../../numeric/normal-equations.ts";
import { piecewiseMatrix } from "../../numeric/piecewise-polynomials.ts";
import { PolynomialBasis, type PolynomialKind } from "../../numeric/polynomials.ts";
import { type TallMatrix, tabulatedMatrix } from "../../numeric/tall-matrix.ts";
import type { Basis } from "./basis.ts";

/** Terms times channels: 100 MB. */
const MAX_TABULATED = 12.5e6;

/**
 * The fit is always made in Legendre polynomials over the span of the mask, which are the best conditioned there.
 * Its coefficients are given for powers of the channel, or for `kind` over the whole band.
 */
export function polynomialBasis(kind: PolynomialKind, order: number, span: readonly number[], channels: number): Basis {
  const fitted = new PolynomialBasis("legendre", order, span[0], span[1]);
  let shares: Float64Array[] | undefined;
  const terms: Basis["terms"] = (coefficients) => {
    shares ??=
      kind === "power" ? fitted.rawPowers() : sharesIn(new PolynomialBasis(kind, order, 0, channels - 1), fitted);
    const converted: number[] = [];
    for (let k = 0; k <= order; k++) {
      let sum = 0;
      for (let n = 0; n <= order; n++) sum += shares[n][k] * coefficients[n];
      converted.push(sum);
    }
    return { coefficients: converted };
  };
  const matrix = piecewiseMatrix(fitted, channels) ?? tabulated(fitted, channels);
  return { ...matrix, termCount: fitted.termCount, terms, at: (channel, values) => fitted.at(channel, values) };
}

/** Each term of `source` as a sum of the terms of `target`, by interpolation at Chebyshev's nodes. */
function sharesIn(target: PolynomialBasis, source: PolynomialBasis): Float64Array[] {
  const { termCount, centre, halfWidth } = target;
  const angles = Array.from({ length: termCount }, (_, k) => (Math.PI * (k + 0.5)) / termCount);
  const nodes = angles.map((angle) => centre + halfWidth * Math.cos(angle));
  const equations = new NormalEquations(target.columns(nodes));
  return source.columns(nodes).map((term) => equations.solve(term));
}

/** Cubic B-splines whose pieces meet at the inner `breaks`. The end pieces continue beyond the outer two. */
export function splineBasis(breaks: readonly number[], channels: number): Basis {
  const spline = new BSplineBasis(3, breaks[0], breaks[breaks.length - 1], breaks.slice(1, -1));
  const band = new Float64Array(4);
  return {
    ...tabulated(spline, channels),
    termCount: spline.termCount,
    terms: (coefficients) => ({ coefficients: [...coefficients], knots: [...spline.knots] }),
    at(channel, terms): Float64Array {
      terms.fill(0).set(band, spline.at(channel, band));
      return terms;
    },
  };
}

/** The first and last used channel, and between them the places that share the used channels equally. */
export function equalBreaks(used: Uint8Array, usedCount: number, pieces: number): number[] {
  const breaks = [used.indexOf(1)];
  for (let channel = 0, seen = 0; breaks.length < pieces; seen += used[channel++]) {
    if (used[channel] === 1 && seen >= (breaks.length * usedCount) / pieces) breaks.push(channel - 0.5);
  }
  return [...breaks, used.lastIndexOf(1)];
}

function tabulated(family: Pick<PolynomialBasis, "termCount" | "columns">, channels: number): TallMatrix {
  const { termCount } = family;
  if (termCount * channels > MAX_TABULATED) {
    throw new SaltFitError(
      `A baseline of ${channels} channels may have ${Math.floor(MAX_TABULATED / channels)} terms, not ${termCount}. ` +
        "Lower order or npiece, or bin the spectra with sdsmooth.",
    );
  }
  return tabulatedMatrix(family.columns(new Float64Array(channels).map((_, channel) => channel)));
}
