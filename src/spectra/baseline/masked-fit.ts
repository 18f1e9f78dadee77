/** Least squares for one basis over one set of channels, factorised once for any number of spectra. */
import { type LinearFit, LinearLeastSquares } from "../../numeric/linear-least-squares.ts";
import type { TriangularFactor } from "../../numeric/triangular-factor.ts";
import { addScaled, dot } from "../../numeric/vectors.ts";
import type { Basis } from "./basis.ts";

/** The normal equations keep ten digits up to the first condition number, and with a correction eight up to the next. */
const DIRECT_CONDITION = 1e3;
const CORRECTED_CONDITION = 1e6;
const LEVERAGE_SAMPLES = 32;

export interface Solved {
  readonly coefficients: Float64Array;
  /** The residual's sum of squares over the used channels. */
  readonly squares: number;
}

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

  /** Write `values` less their fit to `residual`. */
  solve(values: Float32Array, residual: Float32Array): Solved {
    const { basis, used, condition } = this;
    const factor = condition <= CORRECTED_CONDITION ? this.factor : undefined;
    const fitTo = (given: Float32Array): Float64Array =>
      factor
        ? factor.solve(factor.solveTransposed(basis.project(given, used)))
        : this.byReflections(given).coefficients;
    const coefficients = fitTo(values);
    if (factor && condition > DIRECT_CONDITION) {
      basis.subtract(residual, values, used, coefficients);
      addScaled(coefficients, fitTo(residual), 1);
    }
    return { coefficients, squares: basis.subtract(residual, values, used, coefficients) };
  }

  get takesRaw(): boolean {
    return this.basis.raw !== undefined && this.condition <= DIRECT_CONDITION;
  }

  /** `solve` in place, for the bytes of a raw row. Undefined, with nothing changed, if a used channel is blank. */
  solveRaw(bytes: Uint8Array): Solved | undefined {
    const { used, factor } = this;
    const { raw } = this.basis;
    if (!raw || !factor || !this.takesRaw) return undefined;
    const projection = raw.project(bytes, used);
    if (!Number.isFinite(projection[0])) return undefined;
    const coefficients = factor.solve(factor.solveTransposed(projection));
    return { coefficients, squares: raw.subtract(bytes, used, coefficients) };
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
