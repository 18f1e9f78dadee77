/** The passes of a least-squares fit whose terms are tabulated in columns. A mask, `used`, must never change. */
import { addScaled, dotColumns } from "../vectors.ts";
import { accelerate } from "./accelerate.ts";

/** Copy the values, with 0 wherever `used` is 0. */
export const copyUsed = accelerate(
  "copyUsed",
  ["written", "read", "mask"],
  (copy: Float64Array, values: Float32Array, used: Uint8Array) => {
    for (let i = 0; i < copy.length; i++) copy[i] = used[i] === 0 ? 0 : values[i];
  },
);

/** products[j] = columns[j] · vector. The columns must be finite, and never change. */
export const projectOnColumns = accelerate(
  "projectOnColumns",
  ["read", "columns", "terms"],
  (vector: Float64Array, columns: readonly Float64Array[], products: Float64Array) =>
    dotColumns(columns, vector, products),
);

/** For the matrix A of these columns, the upper triangle of AᵀA, row by row in a square, and Aᵀ vector. */
export const normalProducts = accelerate(
  "normalProducts",
  ["read", "vectors", "terms", "terms"],
  (vector: Float64Array, columns: readonly Float64Array[], gram: Float64Array, products: Float64Array) => {
    for (let k = 0; k < columns.length; k++) dotColumns(columns, columns[k], gram, k * columns.length, k);
    dotColumns(columns, vector, products);
  },
);

/** sum = Σ factors[j] columns[j]. The columns must never change. */
export const sumColumns = accelerate(
  "sumColumns",
  ["written", "columns", "factors"],
  (sum: Float64Array, columns: readonly Float64Array[], factors: Float64Array) => {
    sum.fill(0);
    for (let j = 0; j < factors.length; j++) addScaled(sum, columns[j], factors[j]);
  },
);

/** Write values - model, and return its sum of squares over the places where `used` is not 0. */
export const subtractModel = accelerate(
  "subtractModel",
  ["written", "read", "read", "mask"],
  (residual: Float32Array, values: Float32Array, model: Float64Array, used: Uint8Array) => {
    let squares = 0;
    for (let i = 0; i < residual.length; i++) {
      const difference = values[i] - model[i];
      residual[i] = difference;
      if (used[i] !== 0) squares += difference * difference;
    }
    return squares;
  },
);
