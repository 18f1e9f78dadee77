/** Which parameters of a singular fit the data cannot separate. */
import { SingularValueDecomposition } from "ml-matrix";
import type { TriangularFactor } from "./triangular-factor.ts";

/** The columns that take part in a combination with (nearly) no effect on the model: the null space of R, by SVD. */
export function degenerateColumns(factor: TriangularFactor): number[] {
  const { size, upper } = factor;
  const columns = Array.from({ length: size }, (_, j) => j);
  if (!upper.every(Number.isFinite)) return columns;
  const norms = columns.map((j) => factor.columnNorm(j) || 1);
  const svd = new SingularValueDecomposition(columns.map((i) => columns.map((j) => upper[i * size + j] / norms[j])));
  const weakest = columns.filter((k) => k === size - 1 || svd.diagonal[k] < 1e-10);
  const directions = svd.rightSingularVectors;
  return columns.filter((j) => weakest.some((k) => Math.abs(directions.get(j, k)) > 0.01));
}
