/** B-splines on given knots, by de Boor's recurrence (A Practical Guide to Splines, chapter 10). */
import { zeroColumns } from "./vectors.ts";

/** Only `degree + 1` neighbouring terms are non-zero at any x. The end pieces continue beyond [min, max]. */
export class BSplineBasis {
  readonly degree: number;
  readonly termCount: number;
  /** The interior knots, between `degree + 1` copies of each end, as FITPACK and scipy hold them. */
  readonly knots: Float64Array;
  private readonly work: Float64Array;

  /** `interiorKnots` must rise, and lie strictly between `min` and `max`. */
  constructor(degree: number, min: number, max: number, interiorKnots: ArrayLike<number>) {
    this.degree = degree;
    this.termCount = interiorKnots.length + degree + 1;
    this.knots = new Float64Array(this.termCount + degree + 1).fill(min).fill(max, this.termCount);
    this.knots.set(interiorKnots, degree + 1);
    this.work = new Float64Array(degree + 1);
  }

  /** Write the `degree + 1` non-zero terms at `x` to `band`, and return the index of the first. */
  at(x: number, band: Float64Array): number {
    const piece = this.pieceAt(x);
    this.raise(x, piece, this.degree, band);
    return piece - this.degree;
  }

  /** `columns[j][i]` is term j at `x[i]`. With many knots, `BandedLeastSquares` needs far less time and memory. */
  columns(x: ArrayLike<number>): Float64Array[] {
    const columns = zeroColumns(this.termCount, x.length);
    for (let i = 0; i < x.length; i++) {
      const first = this.at(x[i], this.work);
      for (let k = 0; k <= this.degree; k++) columns[first + k][i] = this.work[k];
    }
    return columns;
  }

  /** Σ coefficients[j] Bⱼ(x). */
  evaluate(coefficients: ArrayLike<number>, x: number): number {
    const first = this.at(x, this.work);
    let sum = 0;
    for (let k = 0; k <= this.degree; k++) sum += coefficients[first + k] * this.work[k];
    return sum;
  }

  /** The derivative of `evaluate` with respect to x. */
  slope(coefficients: ArrayLike<number>, x: number): number {
    const { degree, knots, work } = this;
    const piece = this.pieceAt(x);
    this.raise(x, piece, degree - 1, work);
    let sum = 0;
    for (let k = 0; k < degree; k++) {
      const j = piece - degree + 1 + k;
      sum += (work[k] * (coefficients[j] - coefficients[j - 1])) / (knots[j + degree] - knots[j]);
    }
    return degree * sum;
  }

  /** The index of the knot at which the piece that holds `x` starts. */
  private pieceAt(x: number): number {
    let low = this.degree;
    let high = this.termCount;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (x < this.knots[middle]) high = middle;
      else low = middle;
    }
    return low;
  }

  private raise(x: number, piece: number, degree: number, band: Float64Array): void {
    const { knots } = this;
    band[0] = 1;
    for (let d = 1; d <= degree; d++) {
      let carried = 0;
      for (let k = 0; k < d; k++) {
        const right = knots[piece + k + 1];
        const left = knots[piece + k + 1 - d];
        const share = band[k] / (right - left);
        band[k] = carried + (right - x) * share;
        carried = (x - left) * share;
      }
      band[d] = carried;
    }
  }
}
