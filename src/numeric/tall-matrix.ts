/** The products that a masked least-squares fit needs of a matrix A, which has a row for each point. */
import { NormalEquations } from "./normal-equations.ts";
import { copyUsed, projectOnColumns, subtractModel, sumColumns } from "./simd/column-loops.ts";
import { withScratch } from "./simd/machine.ts";
import type { TriangularFactor } from "./triangular-factor.ts";

/** `used` is 0 at the points that are left out, whose values may be NaN. It must not change once it has been given. */
export interface TallMatrix {
  /** The Cholesky factor of AᵀA over the used points, unless that is too near to singular. */
  factor(used: Uint8Array): TriangularFactor | undefined;
  /** Aᵀ values over the used points. */
  project(values: Float32Array, used: Uint8Array): Float64Array;
  /** Write values - A coefficients at every point, and return its sum of squares over the used ones. */
  subtract(residual: Float32Array, values: Float32Array, used: Uint8Array, coefficients: Float64Array): number;
  /** Write A coefficients. */
  curve(coefficients: Float64Array, curve: Float64Array): void;
  /** The same products for singles that have their high byte first, where that spares a pass. `subtract` works in place. */
  readonly raw?: {
    project(bytes: Uint8Array, used: Uint8Array): Float64Array;
    subtract(bytes: Uint8Array, used: Uint8Array, coefficients: Float64Array): number;
  };
}

interface PlainProducts extends Pick<TallMatrix, "factor" | "curve"> {
  /** Aᵀ values. */
  project(values: Float64Array): Float64Array;
}

/** A matrix from its products with whole vectors of doubles. */
export function matrixOf({ factor, project, curve }: PlainProducts): TallMatrix {
  return {
    factor,
    curve,
    project: (values, used) =>
      withScratch((scratch) => {
        const masked = scratch.doubles(values.length);
        copyUsed(masked, values, used);
        return project(masked);
      }),
    subtract: (residual, values, used, coefficients) =>
      withScratch((scratch) => {
        const model = scratch.doubles(values.length);
        curve(coefficients, model);
        return subtractModel(residual, values, model, used);
      }),
  };
}

/** The columns must never change. */
export function tabulatedMatrix(columns: readonly Float64Array[]): TallMatrix {
  return matrixOf({
    factor(used): TriangularFactor | undefined {
      const equations = new NormalEquations(columns, used);
      return equations.singular ? undefined : equations.factor;
    },
    project(values): Float64Array {
      const projection = new Float64Array(columns.length);
      projectOnColumns(values, columns, projection);
      return projection;
    },
    curve: (coefficients, curve) => sumColumns(curve, columns, coefficients),
  });
}
