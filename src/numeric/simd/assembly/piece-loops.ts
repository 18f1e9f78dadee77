/**
 * The twins of ../piece-loops.ts. They work outwards from the middle of a piece, where the points at t and -t share the
 * even powers and have opposite odd ones.
 */
import { addLanes, addProduct, doubleAt, singleAt, unusedLanes, widened } from "./lanes";

const PIECE: usize = 256;
const HALF: usize = 128;
const STEP: f64 = 1.0 / 128;

function placeInPiece(i: usize): f64 {
  return (<f64>i - 127.5) * STEP;
}

function isUnused(used: usize): bool {
  let any = v128.load(used);
  for (let i: usize = 16; i < PIECE; i += 16) any = v128.or(any, v128.load(used + i));
  return !v128.any_true(any);
}

function isAllUsed(used: usize): bool {
  let least = v128.load(used);
  for (let i: usize = 16; i < PIECE; i += 16) least = i8x16.min_u(least, v128.load(used + i));
  return i8x16.all_true(least);
}

/** Four singles, with 0 where they are not used. */
function usedAt(values: usize, used: usize, i: usize): v128 {
  return v128.andnot(v128.load(values + 4 * i), unusedLanes(used, i));
}

function upperPair(singles: v128): v128 {
  return f64x2.promote_low_f32x4(v128.shuffle<f64>(singles, singles, 1, 1));
}

function swapped(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

function reversed(singles: v128): v128 {
  return v128.shuffle<f32>(singles, singles, 3, 2, 1, 0);
}

function cubed(pair: v128): v128 {
  return f64x2.mul(f64x2.mul(pair, pair), pair);
}

/** Write the moments of one piece for the powers 0 to 5, or 6 to 11 if `isHigh`. `used` is read only if `isMasked`. */
function sixMoments(values: usize, used: usize, moments: usize, isHigh: bool, isMasked: bool): void {
  let m0 = f64x2.splat(0);
  let m1 = m0;
  let m2 = m0;
  let m3 = m0;
  let m4 = m0;
  let m5 = m0;
  let near = f64x2(0.5 * STEP, 1.5 * STEP);
  const two = f64x2.splat(2 * STEP);
  for (let j: usize = 0; j < HALF; j += 4) {
    const right = isMasked ? usedAt(values, used, HALF + j) : v128.load(values + 4 * (HALF + j));
    const left = reversed(isMasked ? usedAt(values, used, HALF - 4 - j) : v128.load(values + 4 * (HALF - 4 - j)));
    const far = f64x2.add(near, two);
    const nearSquare = f64x2.mul(near, near);
    const farSquare = f64x2.mul(far, far);
    let nearEven = f64x2.add(f64x2.promote_low_f32x4(right), f64x2.promote_low_f32x4(left));
    let nearOdd = f64x2.mul(f64x2.sub(f64x2.promote_low_f32x4(right), f64x2.promote_low_f32x4(left)), near);
    let farEven = f64x2.add(upperPair(right), upperPair(left));
    let farOdd = f64x2.mul(f64x2.sub(upperPair(right), upperPair(left)), far);
    if (isHigh) {
      nearEven = f64x2.mul(nearEven, cubed(nearSquare));
      nearOdd = f64x2.mul(nearOdd, cubed(nearSquare));
      farEven = f64x2.mul(farEven, cubed(farSquare));
      farOdd = f64x2.mul(farOdd, cubed(farSquare));
    }
    m0 = f64x2.add(m0, f64x2.add(nearEven, farEven));
    m1 = f64x2.add(m1, f64x2.add(nearOdd, farOdd));
    nearEven = f64x2.mul(nearEven, nearSquare);
    farEven = f64x2.mul(farEven, farSquare);
    m2 = f64x2.add(m2, f64x2.add(nearEven, farEven));
    m4 = f64x2.add(m4, addProduct(f64x2.mul(nearEven, nearSquare), farEven, farSquare));
    nearOdd = f64x2.mul(nearOdd, nearSquare);
    farOdd = f64x2.mul(farOdd, farSquare);
    m3 = f64x2.add(m3, f64x2.add(nearOdd, farOdd));
    m5 = f64x2.add(m5, addProduct(f64x2.mul(nearOdd, nearSquare), farOdd, farSquare));
    near = f64x2.add(far, two);
  }
  const at = isHigh ? moments + 48 : moments;
  store<f64>(at, addLanes(m0));
  store<f64>(at, addLanes(m1), 8);
  store<f64>(at, addLanes(m2), 16);
  store<f64>(at, addLanes(m3), 24);
  store<f64>(at, addLanes(m4), 32);
  store<f64>(at, addLanes(m5), 40);
}

export function projectPieces(values: usize, used: usize, moments: usize, momentCount: usize, count: usize): void {
  const powers = momentCount / ((count + PIECE - 1) / PIECE);
  memory.fill(moments, 0, 8 * momentCount);
  let first: usize = 0;
  for (; first + PIECE <= count; first += PIECE, moments += 8 * powers) {
    if (isAllUsed(used + first)) inline.always(sixMoments(values + 4 * first, 0, moments, false, false));
    else if (isUnused(used + first)) continue;
    else sixMoments(values + 4 * first, used + first, moments, false, true);
    if (powers > 6) sixMoments(values + 4 * first, used + first, moments, true, true);
  }
  for (let i = first; i < count; i++) {
    if (!load<u8>(used + i)) continue;
    let term = singleAt(values, i);
    for (let k: usize = 0; k < powers; k++, term *= placeInPiece(i - first)) {
      store<f64>(moments + 8 * k, doubleAt(moments, k) + term);
    }
  }
}

/** a + b x + c x² */
function quadratic(a: v128, b: v128, c: v128, x: v128): v128 {
  return addProduct(a, addProduct(b, c, x), x);
}

/** The same, with every other factor as a, b and c. */
function quadraticAt(factors: usize, x: v128): v128 {
  return quadratic(v128.load64_splat(factors), v128.load64_splat(factors, 16), v128.load64_splat(factors, 32), x);
}

/** Write two residuals, and return their squares. */
function subtractPair(residual: usize, values: usize, i: usize, model: v128): v128 {
  const difference = f64x2.sub(widened(values, i), model);
  v128.store64_lane(residual + 4 * i, f32x4.demote_f64x2_zero(difference), 0);
  return f64x2.mul(difference, difference);
}

/** Six powers, or twelve if `hasHigh`. Returns the sum of all the squares. */
function subtractPiece(residual: usize, values: usize, factors: usize, hasHigh: bool): f64 {
  const f0 = v128.load64_splat(factors);
  const f1 = v128.load64_splat(factors, 8);
  const f2 = v128.load64_splat(factors, 16);
  const f3 = v128.load64_splat(factors, 24);
  const f4 = v128.load64_splat(factors, 32);
  const f5 = v128.load64_splat(factors, 40);
  let t = f64x2(0.5 * STEP, 1.5 * STEP);
  const two = f64x2.splat(2 * STEP);
  let rightSquares = f64x2.splat(0);
  let leftSquares = rightSquares;
  for (let j: usize = 0; j < HALF; j += 2, t = f64x2.add(t, two)) {
    const square = f64x2.mul(t, t);
    let even = inline.always(quadratic(f0, f2, f4, square));
    let odd = inline.always(quadratic(f1, f3, f5, square));
    if (hasHigh) {
      even = addProduct(even, inline.always(quadraticAt(factors + 48, square)), cubed(square));
      odd = addProduct(odd, inline.always(quadraticAt(factors + 56, square)), cubed(square));
    }
    odd = f64x2.mul(odd, t);
    const right = inline.always(subtractPair(residual, values, HALF + j, f64x2.add(even, odd)));
    const left = inline.always(subtractPair(residual, values, HALF - 2 - j, swapped(f64x2.sub(even, odd))));
    rightSquares = f64x2.add(rightSquares, right);
    leftSquares = f64x2.add(leftSquares, left);
  }
  return addLanes(f64x2.add(rightSquares, leftSquares));
}

function pieceSquares(values: usize, used: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let i: usize = 0; i < PIECE; i += 4) {
    const kept = usedAt(values, used, i);
    low = addProduct(low, f64x2.promote_low_f32x4(kept), f64x2.promote_low_f32x4(kept));
    high = addProduct(high, upperPair(kept), upperPair(kept));
  }
  return addLanes(f64x2.add(low, high));
}

export function subtractPieces(
  residual: usize,
  values: usize,
  used: usize,
  factors: usize,
  factorCount: usize,
  count: usize,
): f64 {
  const powers = factorCount / ((count + PIECE - 1) / PIECE);
  let squares: f64 = 0;
  let first: usize = 0;
  for (; first + PIECE <= count; first += PIECE, factors += 8 * powers) {
    // Given a constant, the compiler drops the test for high powers from the loop.
    const ofAll =
      powers === 6
        ? inline.always(subtractPiece(residual + 4 * first, values + 4 * first, factors, false))
        : subtractPiece(residual + 4 * first, values + 4 * first, factors, true);
    if (isAllUsed(used + first)) squares += ofAll;
    else if (!isUnused(used + first)) squares += pieceSquares(residual + 4 * first, used + first);
  }
  for (let i = first; i < count; i++) {
    let model: f64 = 0;
    for (let k = powers; k > 0; k--) model = model * placeInPiece(i - first) + doubleAt(factors, k - 1);
    store<f32>(residual + 4 * i, <f32>(singleAt(values, i) - model));
    if (load<u8>(used + i)) squares += singleAt(residual, i) * singleAt(residual, i);
  }
  return squares;
}
