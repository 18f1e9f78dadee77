/**
 * The twins of ../piece-loops.ts. They work outwards from the middle of a piece, where the points at t and -t share the
 * even powers and have opposite odd ones. `inline.always` lets the compiler drop the tests of constant arguments.
 */
import { addLanes, addProduct, doubleAt, inOrder, lowerPair, unusedLanes, upperPair, valueAt } from "./lanes";

const PIECE: usize = 256;
const HALF: usize = 128;

/** For each two points to the right of the middle, their t and then their t². */
const PLACES = memory.data(16 * <i32>HALF, 64);
const PLACES_END = PLACES + 16 * HALF;
for (let j: usize = 0; j < HALF; j += 2) {
  const t = f64x2(placeInPiece(HALF + j), placeInPiece(HALF + j + 1));
  v128.store(PLACES + 16 * j, t);
  v128.store(PLACES + 16 * j, f64x2.mul(t, t), 16);
}

/** Room for the singles of one piece. */
const MASKED = memory.data(4 * <i32>PIECE, 64);

/** Room for the moments, or the factors, of one piece. */
const LOCAL = memory.data(8 * 12, 64);

enum Use {
  None,
  Some,
  All,
}

function placeInPiece(i: usize): f64 {
  return (<f64>i - 127.5) / 128;
}

function useOfPiece(used: usize): Use {
  let least = v128.load(used);
  let any = least;
  for (const end = used + PIECE; used < end; used += 64) {
    const a = v128.load(used);
    const b = v128.load(used, 16);
    const c = v128.load(used, 32);
    const d = v128.load(used, 48);
    least = i8x16.min_u(least, i8x16.min_u(i8x16.min_u(a, b), i8x16.min_u(c, d)));
    any = v128.or(any, v128.or(v128.or(a, b), v128.or(c, d)));
  }
  if (i8x16.all_true(least)) return Use.All;
  return v128.any_true(any) ? Use.Some : Use.None;
}

/** Four singles, with 0 where they are not used. */
function usedAt(values: usize, used: usize, i: usize): v128 {
  return v128.andnot(v128.load(values + 4 * i), unusedLanes(used, i));
}

function maskedPiece(values: usize, used: usize): usize {
  for (let i: usize = 0; i < PIECE; i += 4) v128.store(MASKED + 4 * i, usedAt(values, used, i));
  return MASKED;
}

function swapped(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

/** Two singles, as doubles. */
function pairAt(values: usize, isRaw: bool): v128 {
  return lowerPair(inOrder(v128.load64_zero(values), isRaw));
}

function laneSums(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

function cubed(pair: v128): v128 {
  return f64x2.mul(f64x2.mul(pair, pair), pair);
}

/** Write the moments of one piece for the powers 0 to 5, or 6 to 11 if `isHigh`. */
function sixMoments(values: usize, moments: usize, isHigh: bool, isRaw: bool): void {
  let m0 = f64x2.splat(0);
  let m1 = m0;
  let m2 = m0;
  let m3 = m0;
  let m4 = m0;
  let m5 = m0;
  let right = values + 4 * HALF;
  let left = right - 8;
  for (let place = PLACES; place < PLACES_END; place += 32, right += 8, left -= 8) {
    const square = v128.load(place, 16);
    const rightPair = pairAt(right, isRaw);
    const leftPair = swapped(pairAt(left, isRaw));
    let even = f64x2.add(rightPair, leftPair);
    let odd = f64x2.mul(f64x2.sub(rightPair, leftPair), v128.load(place));
    if (isHigh) {
      even = f64x2.mul(even, cubed(square));
      odd = f64x2.mul(odd, cubed(square));
    }
    m0 = f64x2.add(m0, even);
    m1 = f64x2.add(m1, odd);
    even = f64x2.mul(even, square);
    odd = f64x2.mul(odd, square);
    m2 = f64x2.add(m2, even);
    m3 = f64x2.add(m3, odd);
    m4 = addProduct(m4, even, square);
    m5 = addProduct(m5, odd, square);
  }
  v128.store(moments, laneSums(m0, m1));
  v128.store(moments, laneSums(m2, m3), 16);
  v128.store(moments, laneSums(m4, m5), 32);
}

function powersFor(terms: usize): usize {
  return terms > 6 ? 12 : 6;
}

/** The bytes from one column of shares to the next. */
function strideOf(powers: usize, count: usize): usize {
  return 8 * powers * ((count + PIECE - 1) / PIECE);
}

/** Add to each product the sum of six of a piece's moments times that term's shares of them. */
function addProducts(products: usize, terms: usize, moments: usize, shares: usize, stride: usize): void {
  const a = v128.load(moments);
  const b = v128.load(moments, 16);
  const c = v128.load(moments, 32);
  for (const end = products + 8 * terms; products < end; products += 8, shares += stride) {
    const sum = addProduct(
      addProduct(f64x2.mul(a, v128.load(shares)), b, v128.load(shares, 16)),
      c,
      v128.load(shares, 32),
    );
    store<f64>(products, load<f64>(products) + addLanes(sum));
  }
}

export function projectPieces(
  values: usize,
  used: usize,
  shares: usize,
  products: usize,
  terms: usize,
  count: usize,
): void {
  inline.always(project(values, used, shares, products, terms, count, false));
}

export function projectRawPieces(
  used: usize,
  bytes: usize,
  _size: usize,
  shares: usize,
  products: usize,
  terms: usize,
  count: usize,
): void {
  inline.always(project(bytes, used, shares, products, terms, count, true));
}

function project(
  values: usize,
  used: usize,
  shares: usize,
  products: usize,
  terms: usize,
  count: usize,
  isRaw: bool,
): void {
  const powers = powersFor(terms);
  const stride = strideOf(powers, count);
  memory.fill(products, 0, 8 * terms);
  let first: usize = 0;
  for (; first + PIECE <= count; first += PIECE, shares += 8 * powers) {
    const use = useOfPiece(used + first);
    if (use === Use.None) continue;
    const piece = use === Use.All ? values + 4 * first : maskedPiece(values + 4 * first, used + first);
    inline.always(sixMoments(piece, LOCAL, false, isRaw));
    inline.always(addProducts(products, terms, LOCAL, shares, stride));
    if (powers === 6) continue;
    inline.always(sixMoments(piece, LOCAL, true, isRaw));
    addProducts(products, terms, LOCAL, shares + 48, stride);
  }
  if (first === count) return;
  memory.fill(LOCAL, 0, 8 * powers);
  for (let i = first; i < count; i++) {
    if (!load<u8>(used + i)) continue;
    let term = valueAt(values, i, isRaw);
    for (let k: usize = 0; k < powers; k++, term *= placeInPiece(i - first)) {
      store<f64>(LOCAL + 8 * k, doubleAt(LOCAL, k) + term);
    }
  }
  for (let at: usize = 0; at < 8 * powers; at += 48) addProducts(products, terms, LOCAL + at, shares + at, stride);
}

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
