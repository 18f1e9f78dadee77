/**
 * The passes of a polynomial fit that is made piece by piece. The last piece may be short. Each term has a column of
 * `shares`: for each piece in turn, the factors of the powers of t, from t⁰ up, that make the term there. Neither the shares
 * nor a mask, `used`, may ever change.
 */
import { addScaled, dotColumns, singlesOf } from "../vectors.ts";
import { accelerate } from "./accelerate.ts";

export const PIECE = 256;
export const MAX_TERMS = 12;

/** How many shares each piece has in a column. */
export function powersFor(termCount: number): number {
  return termCount <= MAX_TERMS / 2 ? MAX_TERMS / 2 : MAX_TERMS;
}

/** The place t of a point in its piece, between -1 and 1. */
export function placeInPiece(i: number): number {
  return ((i % PIECE) - (PIECE - 1) / 2) / (PIECE / 2);
}

/** For each term, Σ values × term over the places where `used` is not 0. */
export const projectPieces = accelerate(
  "projectPieces",
  ["read", "mask", "table", "terms"],
  (values: Float32Array, used: Uint8Array, shares: readonly Float64Array[], products: Float64Array) => {
    const powers = powersFor(shares.length);
    const moments = new Float64Array(shares[0].length);
    for (let i = 0; i < values.length; i++) {
      if (used[i] === 0) continue;
      const t = placeInPiece(i);
      const first = powers * Math.floor(i / PIECE);
      for (let k = 0, term = values[i]; k < powers; k++, term *= t) moments[first + k] += term;
    }
    dotColumns(shares, moments, products);
  },
);

/** Write values - Σ coefficients × terms. Returns its sum of squares where `used` is not 0. */
export const subtractPieces = accelerate(
  "subtractPieces",
  ["written", "read", "mask", "table", "factors"],
  (
    residual: Float32Array,
    values: Float32Array,
    used: Uint8Array,
    shares: readonly Float64Array[],
    coefficients: Float64Array,
  ) => {
    const powers = powersFor(shares.length);
    const factors = new Float64Array(shares[0].length);
    for (let j = 0; j < shares.length; j++) addScaled(factors, shares[j], coefficients[j]);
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

/** `projectPieces` for singles that have their high byte first. */
export const projectRawPieces = accelerate(
  "projectRawPieces",
  ["mask", "factors", "table", "terms"],
  (used: Uint8Array, bytes: Uint8Array, shares: readonly Float64Array[], products: Float64Array) =>
    projectPieces.plain(singlesOf(bytes), used, shares, products),
);

/** `subtractPieces` for singles that have their high byte first. The residual takes their place, in that same form. */
export const subtractRawPieces = accelerate(
  "subtractRawPieces",
  ["mask", "terms", "table", "factors"],
  (used: Uint8Array, bytes: Uint8Array, shares: readonly Float64Array[], coefficients: Float64Array) => {
    const values = singlesOf(bytes);
    const squares = subtractPieces.plain(values, values, used, shares, coefficients);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let i = 0; i < values.length; i++) view.setFloat32(4 * i, values[i]);
    return squares;
  },
);
