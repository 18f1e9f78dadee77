/** The twins of ../column-loops.ts. */
import {
  addLanes,
  addProduct,
  doubleAt,
  lowerPair,
  narrowed,
  singleAt,
  unusedLanes,
  upperPair,
  widened,
} from "./lanes";

/** Elements of a vector that stay in the first-level cache while every column passes by. */
const BLOCK: usize = 512;

export function copyUsed(copy: usize, values: usize, used: usize, count: usize): void {
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) {
    const kept = v128.andnot(v128.load(values + 4 * i), unusedLanes(used, i));
    v128.store(copy + 8 * i, lowerPair(kept));
    v128.store(copy + 8 * i, upperPair(kept), 16);
  }
  for (; i < count; i++) store<f64>(copy + 8 * i, load<u8>(used + i) ? singleAt(values, i) : 0);
}

function dot(a: usize, b: usize, count: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let i: usize = 0;
  for (; i + 8 <= count; i += 8) {
    s0 = addProduct(s0, v128.load(a + 8 * i), v128.load(b + 8 * i));
    s1 = addProduct(s1, v128.load(a + 8 * i, 16), v128.load(b + 8 * i, 16));
    s2 = addProduct(s2, v128.load(a + 8 * i, 32), v128.load(b + 8 * i, 32));
    s3 = addProduct(s3, v128.load(a + 8 * i, 48), v128.load(b + 8 * i, 48));
  }
  let sum = addLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; i < count; i++) sum += doubleAt(a, i) * doubleAt(b, i);
  return sum;
}

function isZero(vector: usize, count: usize): bool {
  let i: usize = 0;
  while (i + 4 <= count && !v128.any_true(v128.or(v128.load(vector + 8 * i), v128.load(vector + 8 * i, 16)))) i += 4;
  return i === count;
}

export function projectOnColumns(vector: usize, columns: usize, products: usize, terms: usize, count: usize): void {
  memory.fill(products, 0, 8 * terms);
  for (let first: usize = 0; first < count; first += BLOCK) {
    const length = min(BLOCK, count - first);
    if (isZero(vector + 8 * first, length)) continue;
    for (let j: usize = 0; j < terms; j++) {
      const product = dot(columns + 8 * (j * count + first), vector + 8 * first, length);
      store<f64>(products + 8 * j, doubleAt(products, j) + product);
    }
  }
}

export function normalProducts(
  vector: usize,
  columns: usize,
  gram: usize,
  _gramCount: usize,
  products: usize,
  terms: usize,
  count: usize,
): void {
  for (let k: usize = 0; k < terms; k++) {
    const column = columns + 8 * k * count;
    for (let j = k; j < terms; j++) store<f64>(gram + 8 * (k * terms + j), dot(columns + 8 * j * count, column, count));
    store<f64>(products + 8 * k, dot(column, vector, count));
  }
}

export function sumColumns(sum: usize, columns: usize, factors: usize, terms: usize, count: usize): void {
  let i: usize = 0;
  for (; i + 8 <= count; i += 8) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let j: usize = 0, at = columns + 8 * i; j < terms; j++, at += 8 * count) {
      const factor = v128.load64_splat(factors + 8 * j);
      s0 = addProduct(s0, factor, v128.load(at));
      s1 = addProduct(s1, factor, v128.load(at, 16));
      s2 = addProduct(s2, factor, v128.load(at, 32));
      s3 = addProduct(s3, factor, v128.load(at, 48));
    }
    v128.store(sum + 8 * i, s0);
    v128.store(sum + 8 * i, s1, 16);
    v128.store(sum + 8 * i, s2, 32);
    v128.store(sum + 8 * i, s3, 48);
  }
  for (; i < count; i++) {
    let total: f64 = 0;
    for (let j: usize = 0; j < terms; j++) total += doubleAt(factors, j) * doubleAt(columns, j * count + i);
    store<f64>(sum + 8 * i, total);
  }
}

export function subtractModel(residual: usize, values: usize, model: usize, used: usize, count: usize): f64 {
  let lowSquares = f64x2.splat(0);
  let highSquares = lowSquares;
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) {
    const low = f64x2.sub(widened(values, i), v128.load(model + 8 * i));
    const high = f64x2.sub(widened(values, i + 2), v128.load(model + 8 * i, 16));
    v128.store(residual + 4 * i, narrowed(low, high));
    const unused = unusedLanes(used, i);
    lowSquares = f64x2.add(lowSquares, v128.andnot(f64x2.mul(low, low), i64x2.extend_low_i32x4_s(unused)));
    highSquares = f64x2.add(highSquares, v128.andnot(f64x2.mul(high, high), i64x2.extend_high_i32x4_s(unused)));
  }
  let squares = addLanes(f64x2.add(lowSquares, highSquares));
  for (; i < count; i++) {
    const difference = singleAt(values, i) - doubleAt(model, i);
    store<f32>(residual + 4 * i, <f32>difference);
    if (load<u8>(used + i)) squares += difference * difference;
  }
  return squares;
}
