/** Values less a polynomial, piece by piece. */
import { addLanes, addProduct, doubleAt, inOrder, lowerPair, upperPair, valueAt } from "./lanes";
import {
  cubed,
  HALF,
  LOCAL,
  PIECE,
  PLACES,
  PLACES_END,
  pairAt,
  placeInPiece,
  powersFor,
  strideOf,
  swapped,
  Use,
  usedAt,
  useOfPiece,
} from "./pieces";

/** a + b x + c x² */
function quadratic(a: v128, b: v128, c: v128, x: v128): v128 {
  return addProduct(a, addProduct(b, c, x), x);
}

/** The same, with every other factor as a, b and c. */
function quadraticAt(factors: usize, x: v128): v128 {
  return quadratic(v128.load64_splat(factors), v128.load64_splat(factors, 16), v128.load64_splat(factors, 32), x);
}

/** Write the residuals of two values, `shift` bytes on from them, and return them before they are rounded. */
function subtractPair(values: usize, shift: usize, model: v128, isRaw: bool): v128 {
  const difference = f64x2.sub(pairAt(values, isRaw), model);
  v128.store64_lane(values + shift, inOrder(f32x4.demote_f64x2_zero(difference), isRaw), 0);
  return difference;
}

/** Six powers, or twelve if `hasHigh`. Returns the sum of all the squares if `isSummed`, and else 0. */
function subtractPiece(values: usize, shift: usize, factors: usize, hasHigh: bool, isSummed: bool, isRaw: bool): f64 {
  const f0 = v128.load64_splat(factors);
  const f1 = v128.load64_splat(factors, 8);
  const f2 = v128.load64_splat(factors, 16);
  const f3 = v128.load64_splat(factors, 24);
  const f4 = v128.load64_splat(factors, 32);
  const f5 = v128.load64_splat(factors, 40);
  let rightSquares = f64x2.splat(0);
  let leftSquares = rightSquares;
  let right = values + 4 * HALF;
  let left = right - 8;
  for (let place = PLACES; place < PLACES_END; place += 32, right += 8, left -= 8) {
    const square = v128.load(place, 16);
    let even = inline.always(quadratic(f0, f2, f4, square));
    let odd = inline.always(quadratic(f1, f3, f5, square));
    if (hasHigh) {
      even = addProduct(even, inline.always(quadraticAt(factors + 48, square)), cubed(square));
      odd = addProduct(odd, inline.always(quadraticAt(factors + 56, square)), cubed(square));
    }
    odd = f64x2.mul(odd, v128.load(place));
    const rightPair = inline.always(subtractPair(right, shift, f64x2.add(even, odd), isRaw));
    const leftPair = inline.always(subtractPair(left, shift, swapped(f64x2.sub(even, odd)), isRaw));
    if (!isSummed) continue;
    rightSquares = addProduct(rightSquares, rightPair, rightPair);
    leftSquares = addProduct(leftSquares, leftPair, leftPair);
  }
  return addLanes(f64x2.add(rightSquares, leftSquares));
}

function pieceSquares(values: usize, used: usize, isRaw: bool): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let i: usize = 0; i < PIECE; i += 4) {
    const kept = inOrder(usedAt(values, used, i), isRaw);
    low = addProduct(low, lowerPair(kept), lowerPair(kept));
    high = addProduct(high, upperPair(kept), upperPair(kept));
  }
  return addLanes(f64x2.add(low, high));
}

/** Write the factors of the powers of t in one piece. */
function findFactors(coefficients: usize, terms: usize, shares: usize, stride: usize, powers: usize): void {
  for (let at: usize = 0; at < 8 * powers; at += 48) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    for (let j: usize = 0, share = shares + at; j < terms; j++, share += stride) {
      const coefficient = v128.load64_splat(coefficients + 8 * j);
      a = addProduct(a, coefficient, v128.load(share));
      b = addProduct(b, coefficient, v128.load(share, 16));
      c = addProduct(c, coefficient, v128.load(share, 32));
    }
    v128.store(LOCAL + at, a);
    v128.store(LOCAL + at, b, 16);
    v128.store(LOCAL + at, c, 32);
  }
}

export function subtractPieces(
  residual: usize,
  values: usize,
  used: usize,
  shares: usize,
  coefficients: usize,
  terms: usize,
  count: usize,
): f64 {
  return inline.always(subtract(residual, values, used, shares, coefficients, terms, count, false));
}

export function subtractRawPieces(
  used: usize,
  bytes: usize,
  _size: usize,
  shares: usize,
  coefficients: usize,
  terms: usize,
  count: usize,
): f64 {
  return inline.always(subtract(bytes, bytes, used, shares, coefficients, terms, count, true));
}

function subtract(
  residual: usize,
  values: usize,
  used: usize,
  shares: usize,
  coefficients: usize,
  terms: usize,
  count: usize,
  isRaw: bool,
): f64 {
  const powers = powersFor(terms);
  const stride = strideOf(powers, count);
  const shift = residual - values;
  let squares: f64 = 0;
  let first: usize = 0;
  for (; first + PIECE <= count; first += PIECE, shares += 8 * powers) {
    const piece = values + 4 * first;
    const use = useOfPiece(used + first);
    inline.always(findFactors(coefficients, terms, shares, stride, powers));
    if (powers > 6) squares += inline.always(subtractPiece(piece, shift, LOCAL, true, use === Use.All, isRaw));
    else if (use === Use.All) squares += inline.always(subtractPiece(piece, shift, LOCAL, false, true, isRaw));
    else inline.always(subtractPiece(piece, shift, LOCAL, false, false, isRaw));
    if (use === Use.Some) squares += pieceSquares(piece + shift, used + first, isRaw);
  }
  if (first < count) findFactors(coefficients, terms, shares, stride, powers);
  for (let i = first; i < count; i++) {
    let model: f64 = 0;
    for (let k = powers; k > 0; k--) model = model * placeInPiece(i - first) + doubleAt(LOCAL, k - 1);
    const difference = <f32>(valueAt(values, i, isRaw) - model);
    store<u32>(residual + 4 * i, isRaw ? bswap<u32>(reinterpret<u32>(difference)) : reinterpret<u32>(difference));
    if (load<u8>(used + i)) squares += <f64>difference * difference;
  }
  return squares;
}
