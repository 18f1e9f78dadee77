/** The Levenberg-Marquardt step, after Moré (1978), The Levenberg-Marquardt algorithm: implementation and theory. */
import { TriangularFactor } from "./triangular-factor.ts";
import { zeroColumns } from "./vectors.ts";

/** Finds the p that minimises ‖R p - z‖ subject to ‖D p‖ ≤ radius, for a factor (R, z) and diagonal scales D. */
export class TrustRegion {
  readonly step: Float64Array;
  readonly scales: Float64Array;
  radius = 0;
  /** λ in (RᵀR + λD²) p = Rᵀz; zero when the step is Gauss and Newton's. */
  damping = 0;
  private readonly damped: TriangularFactor;
  private readonly dampingRows: Float64Array[];
  private readonly work: Float64Array;

  constructor(size: number) {
    this.step = new Float64Array(size);
    this.scales = new Float64Array(size);
    this.work = new Float64Array(size);
    this.damped = new TriangularFactor(size);
    this.dampingRows = zeroColumns(size + 1, size);
  }

  /** ‖D vector‖. */
  scaledLength(vector: Float64Array): number {
    let squares = 0;
    for (let j = 0; j < vector.length; j++) squares += (this.scales[j] * vector[j]) ** 2;
    return Math.sqrt(squares);
  }

  /** Set `step` and `damping` so that the step is within a tenth of the radius, or shorter and undamped. */
  chooseStep(factor: TriangularFactor): void {
    this.step.set(factor.projection);
    let length = this.scaledLength(factor.solve(this.step));
    if (length <= 1.1 * this.radius) {
      this.damping = 0;
      return;
    }
    let low = this.dampingCorrection(factor, length);
    if (!(low > 0 && Number.isFinite(low))) low = 0;
    let high = this.gradientLength(factor) / this.radius;
    let damping = Math.min(Math.max(this.damping, low), high);
    for (let round = 0; round < 10; round++) {
      this.damping = damping > 0 ? damping : Math.max(1e-3 * high, 1e-300);
      length = this.solveDamped(factor);
      if (Math.abs(length - this.radius) <= 0.1 * this.radius) return;
      if (length > this.radius) low = this.damping;
      else high = this.damping;
      damping = Math.max(low, this.damping + this.dampingCorrection(this.damped, length));
    }
  }

  /** ‖R p‖², the square of the change that the step makes to the linearised residuals. */
  modelChange(factor: TriangularFactor): number {
    const { size, upper } = factor;
    let squares = 0;
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = i; j < size; j++) sum += upper[i * size + j] * this.step[j];
      squares += sum * sum;
    }
    return squares;
  }

  private solveDamped(factor: TriangularFactor): number {
    const { damped, dampingRows, step } = this;
    damped.upper.set(factor.upper);
    damped.projection.set(factor.projection);
    for (const column of dampingRows) column.fill(0);
    for (let j = 0; j < step.length; j++) dampingRows[j][j] = Math.sqrt(this.damping) * this.scales[j];
    damped.absorb(dampingRows, step.length);
    step.set(damped.projection);
    return this.scaledLength(damped.solve(step));
  }

  /** Newton's correction to λ for the equation 1/‖D p‖ = 1/radius, which is nearly linear in λ. */
  private dampingCorrection(factor: TriangularFactor, length: number): number {
    const { work, scales, step } = this;
    for (let j = 0; j < work.length; j++) work[j] = (scales[j] * scales[j] * step[j]) / length;
    let squares = 0;
    for (const value of factor.solveTransposed(work)) squares += value * value;
    return (length - this.radius) / this.radius / squares;
  }

  /** ‖D⁻¹Rᵀz‖. */
  private gradientLength({ size, upper, projection }: TriangularFactor): number {
    let squares = 0;
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let i = 0; i <= j; i++) sum += upper[i * size + j] * projection[i];
      squares += (sum / this.scales[j]) ** 2;
    }
    return Math.sqrt(squares);
  }
}
