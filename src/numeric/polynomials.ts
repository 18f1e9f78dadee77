/** Polynomial bases. Each obeys a recurrence Pₙ₊₁ = aₙ t Pₙ - bₙ Pₙ₋₁ with P₀ = 1, and is best used for t in [-1, 1]. */
import { zeroColumns } from "./vectors.ts";

export type PolynomialKind = "power" | "legendre" | "chebyshev";

/** The terms of degree 0 to `degree` in t = (x - centre) / halfWidth, which maps [min, max] onto [-1, 1]. */
export class PolynomialBasis {
  readonly termCount: number;
  readonly centre: number;
  readonly halfWidth: number;
  private readonly a: Float64Array;
  private readonly b: Float64Array;

  constructor(kind: PolynomialKind, degree: number, min = -1, max = 1) {
    this.termCount = degree + 1;
    this.centre = (min + max) / 2;
    this.halfWidth = (max - min) / 2 || 1;
    this.b = new Float64Array(degree).map((_, n) => {
      if (kind === "legendre") return n / (n + 1);
      return kind === "chebyshev" && n > 0 ? 1 : 0;
    });
    this.a = this.b.map((b) => 1 + b);
  }

  /** Write each term's value at `x` to `terms`. */
  at(x: number, terms: Float64Array): Float64Array {
    const { a, b } = this;
    const t = (x - this.centre) / this.halfWidth;
    let previous = 0;
    terms[0] = 1;
    for (let n = 0; n < a.length; n++) {
      terms[n + 1] = a[n] * t * terms[n] - b[n] * previous;
      previous = terms[n];
    }
    return terms;
  }

  /** `columns[n][i]` is term n at `x[i]`. */
  columns(x: ArrayLike<number>): Float64Array[] {
    const columns = zeroColumns(this.termCount, x.length);
    const terms = new Float64Array(this.termCount);
    for (let i = 0; i < x.length; i++) {
      this.at(x[i], terms);
      for (let n = 0; n < terms.length; n++) columns[n][i] = terms[n];
    }
    return columns;
  }

  /** Σ coefficients[n] Pₙ at `x`, by Clenshaw's recurrence. */
  evaluate(coefficients: ArrayLike<number>, x: number): number {
    const { a, b } = this;
    const t = (x - this.centre) / this.halfWidth;
    let sum = coefficients[a.length];
    let carried = 0;
    for (let n = a.length - 1; n >= 0; n--) {
      const next = coefficients[n] + a[n] * t * sum - carried;
      carried = b[n] * sum;
      sum = next;
    }
    return sum;
  }

  /** The derivative of `evaluate` with respect to x. */
  slope(coefficients: ArrayLike<number>, x: number): number {
    const { a, b } = this;
    const t = (x - this.centre) / this.halfWidth;
    let sum = coefficients[a.length];
    let slope = 0;
    let carried = 0;
    let carriedSlope = 0;
    for (let n = a.length - 1; n >= 0; n--) {
      const nextSlope = a[n] * (sum + t * slope) - carriedSlope;
      const next = coefficients[n] + a[n] * t * sum - carried;
      carriedSlope = b[n] * slope;
      carried = b[n] * sum;
      slope = nextSlope;
      sum = next;
    }
    return slope / this.halfWidth;
  }

  /** `powers[n][k]` is the coefficient of uᵏ in term n, where x = origin + unit × u. */
  rawPowers(origin = 0, unit = 1): Float64Array[] {
    const { a, b } = this;
    const [centre, halfWidth] = [(this.centre - origin) / unit, this.halfWidth / unit];
    const powers = zeroColumns(this.termCount, this.termCount);
    powers[0][0] = 1;
    for (let n = 0; n < a.length; n++) {
      for (let k = 0; k <= n + 1; k++) {
        const timesT = ((k > 0 ? powers[n][k - 1] : 0) - centre * powers[n][k]) / halfWidth;
        powers[n + 1][k] = a[n] * timesT - (n > 0 ? b[n] * powers[n - 1][k] : 0);
      }
    }
    return powers;
  }
}
