/** What a family of baselines offers to the fit. */
import type { TallMatrix } from "../../numeric/tall-matrix.ts";

/** A baseline's coefficients, with what is needed to evaluate it. */
export interface BaselineTerms {
  readonly coefficients: readonly number[];
  /** A spline's knots, in channels. */
  readonly knots?: readonly number[];
  /** A sinusoid's wave numbers. */
  readonly waves?: readonly number[];
}

/** Terms over a whole band, as the columns of a matrix A with one row for each channel. */
export interface Basis extends TallMatrix {
  readonly termCount: number;
  /** Write one row of A. */
  at(channel: number, terms: Float64Array): Float64Array;
  /** The coefficients in the form that users are given. */
  terms(coefficients: Float64Array): BaselineTerms;
}
