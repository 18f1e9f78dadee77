/** Weighted linear least squares by QR, one row at a time, in memory that does not grow with the rows. */
import { SINGULAR_CONDITION, TriangularFactor } from "./triangular-factor.ts";
import { zeroColumns } from "./vectors.ts";

const BLOCK_ROWS = 128;

export interface LinearFit {
  /** When singular, the data cannot separate the terms, and the coefficients and covariance are NaN. */
  verdict: "solved" | "singular";
  coefficients: Float64Array;
  /** Row by row, for the sigmas as given. Multiply by chiSquare / dof when they were not known. */
  covariance: Float64Array;
  chiSquare: number;
  dof: number;
  /** Of the design matrix with unit columns: about the factor by which correlation inflates the errors. */
  condition: number;
  factor: TriangularFactor;
}

/** Minimises Σ((value - basis · coefficients) / sigma)² over the rows added. */
export class LinearLeastSquares {
  private readonly factor: TriangularFactor;
  private readonly block: Float64Array[];
  private waiting = 0;
  private rowCount = 0;
  private chiSquare = 0;

  constructor(termCount: number) {
    this.factor = new TriangularFactor(termCount);
    this.block = zeroColumns(termCount + 1, BLOCK_ROWS);
  }

  /** Add one point. `basis` holds each term's value there, and is copied. */
  add(basis: ArrayLike<number>, value: number, sigma = 1): void {
    const { block, waiting } = this;
    const termCount = block.length - 1;
    const weight = 1 / sigma;
    for (let j = 0; j < termCount; j++) block[j][waiting] = basis[j] * weight;
    block[termCount][waiting] = value * weight;
    if (weight !== 0) this.rowCount++;
    if (++this.waiting === BLOCK_ROWS) this.flush();
  }

  /** The fit to the rows so far. A NaN among them makes it singular. */
  solve(): LinearFit {
    this.flush();
    const { factor, chiSquare } = this;
    const condition = factor.condition();
    const dof = this.rowCount - factor.size;
    const solved = dof >= 0 && condition < SINGULAR_CONDITION && Number.isFinite(chiSquare);
    const coefficients = factor.solve(factor.projection.slice());
    const covariance = factor.covariance();
    if (!solved) for (const values of [coefficients, covariance]) values.fill(Number.NaN);
    return { verdict: solved ? "solved" : "singular", coefficients, covariance, chiSquare, dof, condition, factor };
  }

  private flush(): void {
    this.chiSquare += this.factor.absorb(this.block, this.waiting);
    this.waiting = 0;
  }
}

/** √(varianceScale × diagonal). For errors from the scatter, `varianceScale` is chiSquare / dof. */
export function standardErrors(covariance: Float64Array, varianceScale = 1): Float64Array {
  const size = Math.round(Math.sqrt(covariance.length));
  return new Float64Array(size).map((_, j) => Math.sqrt(varianceScale * covariance[j * size + j]));
}
