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

/** Write the moments of one piece for the six powers from 2 × `skipped` on. `used` is read only if `isMasked`. */
function sixMoments(values: usize, used: usize, moments: usize, skipped: usize, isMasked: bool): void {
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
    for (let k: usize = 0; k < skipped; k++) {
      nearEven = f64x2.mul(nearEven, nearSquare);
      nearOdd = f64x2.mul(nearOdd, nearSquare);
      farEven = f64x2.mul(farEven, farSquare);
      farOdd = f64x2.mul(farOdd, farSquare);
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
  const at = moments + 16 * skipped;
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
    if (isAllUsed(used + first)) inline.always(sixMoments(values + 4 * first, 0, moments, 0, false));
    else if (isUnused(used + first)) continue;
    else sixMoments(values + 4 * first, used + first, moments, 0, true);
    if (powers > 6) sixMoments(values + 4 * first, used + first, moments, 3, true);
  }
  for (let i = first; i < count; i++) {
    if (!load<u8>(used + i)) continue;
    let term = singleAt(values, i);
    for (let k: usize = 0; k < powers; k++, term *= placeInPiece(i - first)) {
      store<f64>(moments + 8 * k, doubleAt(moments, k) + term);
    }
  }
}

/** Σ factors[2k] squareᵏ over half of the powers. */
function alternateSum(factors: usize, powers: usize, square: v128): v128 {
  let sum = v128.load64_splat(factors + 8 * (powers - 2));
  for (let k = powers - 2; k > 4; k -= 2) sum = addProduct(v128.load64_splat(factors + 8 * (k - 2)), sum, square);
  return addProduct(v128.load64_splat(factors), addProduct(v128.load64_splat(factors, 16), sum, square), square);
}

function subtractPair(residual: usize, values: usize, i: usize, model: v128): void {
  v128.store64_lane(residual + 4 * i, f32x4.demote_f64x2_zero(f64x2.sub(widened(values, i), model)), 0);
}

function subtractPiece(residual: usize, values: usize, factors: usize, powers: usize): void {
  let t = f64x2(0.5 * STEP, 1.5 * STEP);
  const two = f64x2.splat(2 * STEP);
  for (let j: usize = 0; j < HALF; j += 2, t = f64x2.add(t, two)) {
    const square = f64x2.mul(t, t);
    const even = inline.always(alternateSum(factors, powers, square));
    const odd = f64x2.mul(inline.always(alternateSum(factors + 8, powers, square)), t);
    inline.always(subtractPair(residual, values, HALF + j, f64x2.add(even, odd)));
    inline.always(subtractPair(residual, values, HALF - 2 - j, swapped(f64x2.sub(even, odd))));
  }
}

/**
 * Whether the curve changes by less than about a third of the noise across the piece. Then single precision costs the
 * residual only a second rounding. False beside a blank.
 */
function isGentle(values: usize, factors: usize): bool {
  let change: f64 = 0;
  let atStart: f64 = 0;
  let atMiddle: f64 = 0;
  for (let k: usize = 1; k < 6; k++) {
    change += abs(doubleAt(factors, k));
    atStart += abs(singleAt(values, k) - singleAt(values, k - 1));
    atMiddle += abs(singleAt(values, HALF + k) - singleAt(values, HALF + k - 1));
  }
  // The lesser of two, so that a spike does not pass for noise.
  return 16 * change < min(atStart, atMiddle) && atStart + atMiddle < Infinity;
}

function singleFactor(factors: usize, k: usize): v128 {
  return f32x4.splat(<f32>doubleAt(factors, k));
}

function addSingleProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Six powers, four points at a time. The constant may be large, so it goes in two parts. */
function subtractGentlePiece(residual: usize, values: usize, factors: usize): void {
  const level = singleFactor(factors, 0);
  const f0 = f32x4.splat(<f32>(doubleAt(factors, 0) - <f64>f32x4.extract_lane(level, 0)));
  const f1 = singleFactor(factors, 1);
  const f2 = singleFactor(factors, 2);
  const f3 = singleFactor(factors, 3);
  const f4 = singleFactor(factors, 4);
  const f5 = singleFactor(factors, 5);
  const four = f32x4.splat(<f32>(4 * STEP));
  let t = f32x4.mul(f32x4(0.5, 1.5, 2.5, 3.5), f32x4.splat(<f32>STEP));
  for (let right = 4 * HALF, left = right - 16; right < 4 * PIECE; right += 16, left -= 16, t = f32x4.add(t, four)) {
    const square = f32x4.mul(t, t);
    const even = addSingleProduct(f0, addSingleProduct(f2, f4, square), square);
    const odd = f32x4.mul(addSingleProduct(f1, addSingleProduct(f3, f5, square), square), t);
    v128.store(residual + right, f32x4.sub(f32x4.sub(v128.load(values + right), level), f32x4.add(even, odd)));
    v128.store(residual + left, f32x4.sub(f32x4.sub(v128.load(values + left), level), reversed(f32x4.sub(even, odd))));
  }
}

function allSquares(values: usize): f64 {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = values + 4 * PIECE; values < end; values += 32) {
    a = addSquare(a, f64x2.promote_low_f32x4(v128.load64_zero(values)));
    b = addSquare(b, f64x2.promote_low_f32x4(v128.load64_zero(values, 8)));
    c = addSquare(c, f64x2.promote_low_f32x4(v128.load64_zero(values, 16)));
    d = addSquare(d, f64x2.promote_low_f32x4(v128.load64_zero(values, 24)));
  }
  return addLanes(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
}

function addSquare(sum: v128, pair: v128): v128 {
  return addProduct(sum, pair, pair);
}

function usedSquares(values: usize, used: usize): f64 {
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
    const from = values + 4 * first;
    const to = residual + 4 * first;
    if (powers > 6) subtractPiece(to, from, factors, powers);
    else if (isGentle(from, factors)) subtractGentlePiece(to, from, factors);
    // With the usual count as a constant, the compiler drops the loop over the powers.
    else inline.always(subtractPiece(to, from, factors, 6));
    if (isAllUsed(used + first)) squares += allSquares(to);
    else if (!isUnused(used + first)) squares += usedSquares(to, used + first);
  }
  for (let i = first; i < count; i++) {
    let model: f64 = 0;
    for (let k = powers; k > 0; k--) model = model * placeInPiece(i - first) + doubleAt(factors, k - 1);
    store<f32>(residual + 4 * i, <f32>(singleAt(values, i) - model));
    if (load<u8>(used + i)) squares += singleAt(residual, i) * singleAt(residual, i);
  }
  return squares;
}
