/** The passes of a polynomial fit that is made piece by piece. The last piece may be short. */
import { accelerate } from "./accelerate.ts";

export const PIECE = 256;
/** How many powers of t, from t⁰ up, a piece may have. Their count follows from the length of the array of terms. */
export const POWER_COUNTS = [6, 12];

/** The place t of a point in its piece, between -1 and 1. */
export function placeInPiece(i: number): number {
  return ((i % PIECE) - (PIECE - 1) / 2) / (PIECE / 2);
}

/** For each piece and power k, Σ values × tᵏ over the places where `used` is not 0. */
export const projectPieces = accelerate(
  "projectPieces",
  ["read", "read", "terms"],
  (values: Float32Array, used: Uint8Array, moments: Float64Array) => {
    const powers = moments.length / Math.ceil(values.length / PIECE);
    moments.fill(0);
    for (let i = 0; i < values.length; i++) {
      if (used[i] === 0) continue;
      const t = placeInPiece(i);
      const first = powers * Math.floor(i / PIECE);
      for (let k = 0, term = values[i]; k < powers; k++, term *= t) moments[first + k] += term;
    }
  },
);

/** Write values - Σ factors × tᵏ, each piece with factors of its own. Returns its sum of squares where `used` is not 0. */
export const subtractPieces = accelerate(
  "subtractPieces",
  ["written", "read", "read", "terms"],
  (residual: Float32Array, values: Float32Array, used: Uint8Array, factors: Float64Array) => {
    const powers = factors.length / Math.ceil(values.length / PIECE);
    let squares = 0;
    for (let i = 0; i < residual.length; i++) {
      const t = placeInPiece(i);
      const first = powers * Math.floor(i / PIECE);
      let model = 0;
      for (let k = powers - 1; k >= 0; k--) model = model * t + factors[first + k];
      const difference = values[i] - model;
      residual[i] = difference;
      if (used[i] !== 0) squares += difference * difference;
    }
    return squares;
  },
);
