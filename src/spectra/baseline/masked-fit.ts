/** Least squares for one basis over one set of channels, factorised once for any number of spectra. */
import { type LinearFit, LinearLeastSquares } from "../../numeric/linear-least-squares.ts";
import { copyUsed } from "../../numeric/simd/loops.ts";
import type { TriangularFactor } from "../../numeric/triangular-factor.ts";
import { addScaled, dot } from "../../numeric/vectors.ts";
import type { Basis } from "./basis.ts";

/** The normal equations keep ten digits up to the first condition number, and with a correction eight up to the next. */
const DIRECT_CONDITION = 1e3;
const CORRECTED_CONDITION = 1e6;
const LEVERAGE_SAMPLES = 32;

export class MaskedFit {
  /** Undefined if the used channels cannot separate the terms. */
  private readonly factor: TriangularFactor | undefined;
  private readonly condition: number;
  /** The greatest standard error of the curve anywhere in the band, for unit noise. NaN if there is no solution. */
  readonly worstError: number;

  constructor(
    readonly basis: Basis,
    readonly used: Uint8Array,
  ) {
    this.factor = basis.factor(used);
    this.condition = this.factor?.condition() ?? Number.POSITIVE_INFINITY;
    if (this.condition > CORRECTED_CONDITION) {
      const { verdict, factor } = this.byReflections(new Float32Array(used.length));
      this.factor = verdict === "solved" ? factor : undefined;
    }
    this.worstError = this.factor ? this.worstErrorOf(this.factor) : Number.NaN;
  }

  /** The coefficients that fit `values`. Their curve is written to `curve`. */
  solve(values: Float32Array, curve: Float64Array): Float64Array {
    const { basis, used, factor, condition } = this;
    const normal = (masked: Float64Array, factor: TriangularFactor): Float64Array =>
      factor.solve(factor.solveTransposed(basis.project(masked)));
    const direct = factor && condition <= CORRECTED_CONDITION;
    if (direct) copyUsed(curve, values, used);
    const coefficients = direct ? normal(curve, factor) : this.byReflections(values).coefficients;
    basis.curve(coefficients, curve);
    if (direct && condition > DIRECT_CONDITION) {
      for (let i = 0; i < curve.length; i++) curve[i] = used[i] === 0 ? 0 : values[i] - curve[i];
      addScaled(coefficients, normal(curve, factor), 1);
      basis.curve(coefficients, curve);
    }
    return coefficients;
  }

  private byReflections(values: Float32Array): LinearFit {
    const { basis, used } = this;
    const problem = new LinearLeastSquares(basis.termCount);
    const terms = new Float64Array(basis.termCount);
    for (let i = 0; i < used.length; i++) if (used[i] !== 0) problem.add(basis.at(i, terms), values[i]);
    return problem.solve();
  }

  /** The error at a channel whose terms are a is ‖R⁻ᵀa‖. */
  private worstErrorOf(factor: TriangularFactor): number {
    const terms = new Float64Array(this.basis.termCount);
    let worst = 0;
    for (let k = 0; k <= LEVERAGE_SAMPLES; k++) {
      factor.solveTransposed(this.basis.at(Math.round((k * (this.used.length - 1)) / LEVERAGE_SAMPLES), terms));
      worst = Math.max(worst, dot(terms, terms));
    }
    return Math.sqrt(worst);
  }
}
