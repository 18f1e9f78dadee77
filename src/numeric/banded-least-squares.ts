/** Linear least squares in which each row touches only a few neighbouring terms, as a spline's do. */

export interface BandedFit {
  /** When singular, some term has too few points under it, and the coefficients are NaN. */
  verdict: "solved" | "singular";
  coefficients: Float64Array;
  chiSquare: number;
  dof: number;
}

/** Rows are rotated into a banded triangular factor (Givens). Each costs width² when they come by rising `first`. */
export class BandedLeastSquares {
  private readonly termCount: number;
  private readonly width: number;
  /** `upper[j * width + k]` is R[j][j + k]. */
  private readonly upper: Float64Array;
  private readonly projection: Float64Array;
  private readonly columnSquares: Float64Array;
  private readonly row: Float64Array;
  private rowCount = 0;
  private chiSquare = 0;

  constructor(termCount: number, width: number) {
    this.termCount = termCount;
    this.width = width;
    this.upper = new Float64Array(termCount * width);
    this.projection = new Float64Array(termCount);
    this.columnSquares = new Float64Array(termCount);
    this.row = new Float64Array(width);
  }

  /** Add one point, where the terms from `first` on have the values in `band` and the others are zero. */
  add(first: number, band: Float64Array, value: number, sigma = 1): void {
    const { termCount, width, upper, projection, row } = this;
    for (let k = 0; k < width; k++) {
      row[k] = k < band.length ? band[k] / sigma : 0;
      if (first + k < termCount) this.columnSquares[first + k] += row[k] * row[k];
    }
    let rest = value / sigma;
    for (let j = first, left = true; left && j < termCount; j++) {
      const length = Math.sqrt(upper[j * width] ** 2 + row[0] ** 2);
      const cos = length === 0 ? 1 : upper[j * width] / length;
      const sin = length === 0 ? 0 : row[0] / length;
      upper[j * width] = length;
      left = false;
      for (let k = 1; k < width; k++) {
        const above = upper[j * width + k];
        upper[j * width + k] = cos * above + sin * row[k];
        row[k - 1] = cos * row[k] - sin * above;
        left ||= row[k - 1] !== 0;
      }
      row[width - 1] = 0;
      const above = projection[j];
      projection[j] = cos * above + sin * rest;
      rest = cos * rest - sin * above;
    }
    this.chiSquare += rest * rest;
    this.rowCount++;
  }

  solve(): BandedFit {
    const { termCount, width, upper, chiSquare } = this;
    const coefficients = this.projection.slice();
    let solved = Number.isFinite(chiSquare);
    for (let j = termCount - 1; j >= 0; j--) {
      solved &&= upper[j * width] > 1e-12 * Math.sqrt(this.columnSquares[j]);
      for (let k = 1; k < width && j + k < termCount; k++)
        coefficients[j] -= upper[j * width + k] * coefficients[j + k];
      coefficients[j] /= upper[j * width];
    }
    if (!solved) coefficients.fill(Number.NaN);
    return { verdict: solved ? "solved" : "singular", coefficients, chiSquare, dof: this.rowCount - termCount };
  }

  /**
   * A band of the covariance C, at least as wide as the rows: element `j * span + k` is C[j][j + k]. It follows from
   * RC = R⁻ᵀ, whose right side is zero above the diagonal (Hutchinson and de Hoog 1985, Numer. Math. 47, 99).
   */
  covarianceBand(span = this.width): Float64Array {
    const { termCount, width, upper } = this;
    const band = new Float64Array(termCount * span);
    for (let j = termCount - 1; j >= 0; j--) {
      for (let k = Math.min(span, termCount - j) - 1; k >= 0; k--) {
        let sum = k === 0 ? 1 / upper[j * width] : 0;
        for (let m = 1; m < width && j + m < termCount; m++) {
          sum -= upper[j * width + m] * band[(j + Math.min(m, k)) * span + Math.abs(m - k)];
        }
        band[j * span + k] = sum / upper[j * width];
      }
    }
    return band;
  }
}
