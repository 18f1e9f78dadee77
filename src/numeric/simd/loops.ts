/**
 * The loops that take most of the time on long arrays. Each is defined here in plain TypeScript, which serves for short
 * arrays and where WebAssembly cannot run. Its twin in assembly/loops.ts differs at most in the order of a sum.
 */
import { addScaled, dotColumns } from "../vectors.ts";
import { accelerate } from "./accelerate.ts";

/** Copy words of four bytes, and reverse each. `target` may be `source`. */
export const copySwapped = accelerate("copySwapped", ["written", "read"], (target: Uint8Array, source: Uint8Array) => {
  for (let i = 0; i < target.length; i += 4) {
    const first = source[i];
    const second = source[i + 1];
    target[i] = source[i + 3];
    target[i + 1] = source[i + 2];
    target[i + 2] = second;
    target[i + 3] = first;
  }
});

/** The place of the first value that is not finite, or else the length. */
export const firstBlank = accelerate("firstBlank", ["read"], (values: Float32Array) => {
  let i = 0;
  while (i < values.length && Number.isFinite(values[i])) i++;
  return i;
});

/** sums += weight × values where the value is finite, and missed += weight where it is not. */
export const addWeighted = accelerate(
  "addWeighted",
  ["updated", "updated", "read", "number"],
  (sums: Float64Array, missed: Float64Array, values: Float32Array, weight: number) => {
    for (let i = 0; i < sums.length; i++) {
      if (Number.isFinite(values[i])) sums[i] += weight * values[i];
      else missed[i] += weight;
    }
  },
);

/** Copy the values, with 0 wherever `used` is 0. */
export const copyUsed = accelerate(
  "copyUsed",
  ["written", "read", "read"],
  (copy: Float64Array, values: Float32Array, used: Uint8Array) => {
    for (let i = 0; i < copy.length; i++) copy[i] = used[i] === 0 ? 0 : values[i];
  },
);

/** products[j] = columns[j] · vector. The columns must be finite, and never change. */
export const projectOnColumns = accelerate(
  "projectOnColumns",
  ["read", "table", "terms"],
  (vector: Float64Array, columns: readonly Float64Array[], products: Float64Array) =>
    dotColumns(columns, vector, products),
);

/** sum = Σ factors[j] columns[j]. The columns must never change. */
export const sumColumns = accelerate(
  "sumColumns",
  ["written", "table", "terms"],
  (sum: Float64Array, columns: readonly Float64Array[], factors: Float64Array) => {
    sum.fill(0);
    for (let j = 0; j < factors.length; j++) addScaled(sum, columns[j], factors[j]);
  },
);

/** Write values - model, and return its sum of squares over the places where `used` is not 0. */
export const subtractModel = accelerate(
  "subtractModel",
  ["written", "read", "read", "read"],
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

/**
 * The means of the squares that lie side by side in some rows of `width` values. The rows are even in number, and the
 * squares as wide as that. Returns how many of the means are not finite.
 */
export const averageSquares = accelerate(
  "averageSquares",
  ["read", "number", "terms"],
  (rows: Float32Array, width: number, means: Float32Array) => {
    const side = rows.length / width;
    let blanks = 0;
    for (let square = 0; square < means.length; square++) {
      let sum = 0;
      for (let start = square * side; start < rows.length; start += width) {
        for (let i = start; i < start + side; i++) sum += rows[i];
      }
      means[square] = sum / (side * side);
      if (!Number.isFinite(sum)) blanks++;
    }
    return blanks;
  },
);
