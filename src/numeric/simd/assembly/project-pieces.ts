/** The products of values with the terms of a polynomial, from the moments of each piece. */
import { addLanes, addProduct, doubleAt, valueAt } from "./lanes";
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

/** Room for the singles of one piece. */
const MASKED = memory.data(4 * <i32>PIECE, 64);

function maskedPiece(values: usize, used: usize): usize {
  for (let i: usize = 0; i < PIECE; i += 4) v128.store(MASKED + 4 * i, usedAt(values, used, i));
  return MASKED;
}

function laneSums(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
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
