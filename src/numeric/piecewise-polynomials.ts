/** A tall matrix of polynomials that is never written out, so that a fit reads nothing but its data. */
import type { PolynomialBasis } from "./polynomials.ts";
import {
  MAX_TERMS,
  PIECE,
  placeInPiece,
  powersFor,
  projectPieces,
  projectRawPieces,
  subtractPieces,
  subtractRawPieces,
} from "./simd/piece-loops.ts";
import type { TallMatrix } from "./tall-matrix.ts";
import { TriangularFactor } from "./triangular-factor.ts";
import { zeroColumns } from "./vectors.ts";

/** A piece may reach past the ends of the basis' interval. No term may grow by more than e to this power there. */
const MAX_GROWTH = 5;
/** Without so many of its points, a piece keeps over half of each sum of even powers, so taking them away loses no digit. */
const FEW_GAPS = 6;

/**
 * The terms of `basis` at 0, 1, 2... On each piece of 256 points, a term is exactly a sum of powers of the place t in that
 * piece. So A = T S, where T repeats those powers along its diagonal, and the small S holds each term's shares of them.
 * Undefined where this would lose digits.
 */
export function piecewiseMatrix(basis: PolynomialBasis, pointCount: number): TallMatrix | undefined {
  const { termCount, halfWidth } = basis;
  if (termCount > MAX_TERMS || halfWidth < PIECE || (termCount - 1) * Math.sqrt((2 * PIECE) / halfWidth) > MAX_GROWTH)
    return undefined;
  const powers = powersFor(termCount);
  const pieces = Math.ceil(pointCount / PIECE);
  const shares = zeroColumns(termCount, powers * pieces);
  for (let piece = 0; piece < pieces; piece++) {
    const local = basis.rawPowers(PIECE * piece + (PIECE - 1) / 2, PIECE / 2);
    for (let term = 0; term < termCount; term++) shares[term].set(local[term], powers * piece);
  }
  return {
    factor: gramFactoriser(shares, powers),
    project(values, used): Float64Array {
      const projection = new Float64Array(termCount);
      projectPieces(values, used, shares, projection);
      return projection;
    },
    subtract: (residual, values, used, coefficients) => subtractPieces(residual, values, used, shares, coefficients),
    curve(coefficients, curve): void {
      for (let i = 0; i < curve.length; i++) curve[i] = basis.evaluate(coefficients, i);
    },
    raw: {
      project(bytes, used): Float64Array {
        const projection = new Float64Array(termCount);
        projectRawPieces(used, bytes, shares, projection);
        return projection;
      },
      subtract: (bytes, used, coefficients) => subtractRawPieces(used, bytes, shares, coefficients),
    },
  };
}

/** AᵀA is the sum over the pieces of Sᵀ H S, where H[k][l] = Σ tᵏ⁺ˡ over the piece's used points. */
function gramFactoriser(shares: readonly Float64Array[], powers: number): TallMatrix["factor"] {
  const size = shares.length;
  const whole = new Float64Array(2 * size - 1);
  for (let i = 0; i < PIECE; i++) addPowers(whole, i, 1);
  const sums = new Float64Array(whole.length);
  return (used) => {
    const factor = new TriangularFactor(size);
    // A buffer is searched many times faster than a typed array.
    const mask = Buffer.from(used.buffer, used.byteOffset, used.length);
    for (let first = 0, at = 0; first < used.length; first += PIECE, at += powers) {
      sumPowers(mask.subarray(first, first + PIECE), whole, sums);
      if (sums[0] > 0) addPiece(factor.upper, shares, at, sums);
    }
    return factor.factorGram() ? factor : undefined;
  };
}

/** Write Σ tᵏ over the used points of one piece. A few gaps, as clipping leaves, are taken from the `whole` piece's sums. */
function sumPowers(used: Buffer, whole: Float64Array, sums: Float64Array): void {
  sums.set(whole);
  let gap = used.indexOf(0);
  for (let count = 0; gap >= 0 && count < FEW_GAPS; count++, gap = used.indexOf(0, gap + 1)) addPowers(sums, gap, -1);
  if (gap < 0 && used.length === PIECE) return;
  sums.fill(0);
  for (let i = 0; i < used.length; i++) if (used[i] !== 0) addPowers(sums, i, 1);
}

function addPowers(sums: Float64Array, point: number, sign: number): void {
  const t = placeInPiece(point);
  for (let k = 0, power = sign; k < sums.length; k++, power *= t) sums[k] += power;
}

/** Term j has no power above j. */
function addPiece(gram: Float64Array, shares: readonly Float64Array[], at: number, sums: Float64Array): void {
  const size = shares.length;
  for (let j = 0; j < size; j++) {
    for (let l = 0; l < size; l++) {
      let product = 0;
      for (let k = 0; k <= j; k++) product += shares[j][at + k] * sums[k + l];
      for (let m = Math.max(j, l); m < size; m++) gram[j * size + m] += product * shares[m][at + l];
    }
  }
}
