/** What a family of baselines offers to the fit. */
import type { TriangularFactor } from "../../numeric/triangular-factor.ts";

/** A baseline's coefficients, with what is needed to evaluate it. */
export interface BaselineTerms {
  readonly coefficients: readonly number[];
  /** A spline's knots, in channels. */
  readonly knots?: readonly number[];
  /** A sinusoid's wave numbers. */
  readonly waves?: readonly number[];
}

/** Terms over a whole band, as the columns of a matrix A with one row for each channel. */
export interface Basis {
  readonly termCount: number;
  /** Write one row of A. */
  at(channel: number, terms: Float64Array): Float64Array;
  /** The Cholesky factor of AᵀA over the used channels, unless that is too near to singular. */
  factor(used: Uint8Array): TriangularFactor | undefined;
  /** Aᵀ values. */
  project(values: Float64Array): Float64Array;
  /** Write A coefficients. */
  curve(coefficients: Float64Array, curve: Float64Array): void;
  /** The coefficients in the form that users are given. */
  terms(coefficients: Float64Array): BaselineTerms;
}
