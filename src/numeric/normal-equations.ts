/** The fast path of linear least squares: one well-conditioned basis and one set of weights, many sets of values. */
import { TriangularFactor } from "./triangular-factor.ts";
import { addScaled, dotColumns } from "./vectors.ts";

/** The normal equations square the condition number, so this leaves about four digits at worst. */
const MAX_CONDITION = 1e6;

/** Solves (AᵀWA) p = AᵀW y with a Cholesky factor that is made once. */
export class NormalEquations {
  /** The basis is singular on these points, or too ill-conditioned for this method: use `LinearLeastSquares`. */
  readonly singular: boolean;
  /** The number of points that carry weight, less the number of terms. */
  readonly dof: number;
  readonly factor: TriangularFactor;
  private readonly columns: readonly Float64Array[];
  private readonly weights: Float64Array;
  private readonly weighted: Float64Array;

  /** `columns[j][i]` is term j at point i. `weights` are 1/σ², or a mask of 0 and 1; all ones by default. */
  constructor(columns: readonly Float64Array[], weights?: ArrayLike<number>) {
    const size = columns.length;
    const count = columns[0].length;
    this.columns = columns;
    this.weights = weights ? new Float64Array(weights) : new Float64Array(count).fill(1);
    this.weighted = new Float64Array(count);
    this.factor = new TriangularFactor(size);
    let used = 0;
    for (let i = 0; i < count; i++) if (this.weights[i] !== 0) used++;
    this.dof = used - size;
    for (let j = 0; j < size; j++) dotColumns(columns, this.weigh(columns[j]), this.factor.upper, j * size, j);
    this.singular = !(this.dof >= 0 && this.factor.factorGram() && this.factor.condition() < MAX_CONDITION);
  }

  /** The coefficients that fit `values`, which may be NaN where the weight is zero. All NaN when `singular`. */
  solve(values: ArrayLike<number>, coefficients: Float64Array = new Float64Array(this.columns.length)): Float64Array {
    if (this.singular) return coefficients.fill(Number.NaN);
    dotColumns(this.columns, this.weigh(values), coefficients);
    return this.factor.solve(this.factor.solveTransposed(coefficients));
  }

  /** Write the fitted curve, at every point, to `curve`. */
  evaluate(coefficients: ArrayLike<number>, curve: Float64Array): Float64Array {
    curve.fill(0);
    for (const [j, column] of this.columns.entries()) addScaled(curve, column, coefficients[j]);
    return curve;
  }

  private weigh(values: ArrayLike<number>): Float64Array {
    const { weights, weighted } = this;
    for (let i = 0; i < weights.length; i++) weighted[i] = weights[i] === 0 ? 0 : weights[i] * values[i];
    return weighted;
  }
}
