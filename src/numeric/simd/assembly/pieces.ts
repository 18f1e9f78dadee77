/**
 * What the twins of ../piece-loops.ts share. They work outwards from the middle of a piece, where the points at t and -t
 * have the same even powers and opposite odd ones. `inline.always` lets the compiler drop the tests of constant arguments.
 */
import { inOrder, lowerPair, unusedLanes } from "./lanes";

export const PIECE: usize = 256;
export const HALF: usize = 128;

/** For each two points to the right of the middle, their t and then their t². */
export const PLACES = memory.data(16 * <i32>HALF, 64);
export const PLACES_END = PLACES + 16 * HALF;
for (let j: usize = 0; j < HALF; j += 2) {
  const t = f64x2(placeInPiece(HALF + j), placeInPiece(HALF + j + 1));
  v128.store(PLACES + 16 * j, t);
  v128.store(PLACES + 16 * j, f64x2.mul(t, t), 16);
}

/** Room for the moments, or the factors, of one piece. */
export const LOCAL = memory.data(8 * 12, 64);

export enum Use {
  None,
  Some,
  All,
}

export function placeInPiece(i: usize): f64 {
  return (<f64>i - 127.5) / 128;
}

export function useOfPiece(used: usize): Use {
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
export function usedAt(values: usize, used: usize, i: usize): v128 {
  return v128.andnot(v128.load(values + 4 * i), unusedLanes(used, i));
}

export function swapped(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

/** Two singles, as doubles. */
export function pairAt(values: usize, isRaw: bool): v128 {
  return lowerPair(inOrder(v128.load64_zero(values), isRaw));
}

export function cubed(pair: v128): v128 {
  return f64x2.mul(f64x2.mul(pair, pair), pair);
}

export function powersFor(terms: usize): usize {
  return terms > 6 ? 12 : 6;
}

/** The bytes from one column of shares to the next. */
export function strideOf(powers: usize, count: usize): usize {
  return 8 * powers * ((count + PIECE - 1) / PIECE);
}
