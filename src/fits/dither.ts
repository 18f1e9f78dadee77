/** Restores reals that were quantised to integers (FITS Standard 4.0, section 10.2 and appendix I). */
import type { FloatArray } from "./numbers.ts";

export const QUANTISATIONS = ["NO_DITHER", "SUBTRACTIVE_DITHER_1", "SUBTRACTIVE_DITHER_2"] as const;

export interface Quantisation {
  readonly method: (typeof QUANTISATIONS)[number];
  readonly scale: number;
  readonly zero: number;
  /** NaN if no integer stands for a blank. */
  readonly blank: number;
  /** ZDITHER0 plus the tile's 0-based number. */
  readonly seed: number;
}

const SEQUENCE_LENGTH = 10_000;
/** The integer that fpack writes for an exact zero under SUBTRACTIVE_DITHER_2. */
const EXACT_ZERO = -2147483646;

let sequence: Float32Array | undefined;

/** value = (integer - r + 0.5) * scale + zero, with r from the standard's random sequence, or 0.5 with no dither. */
export function dequantise(integers: ArrayLike<number>, quantisation: Quantisation, target: FloatArray): void {
  const { method, scale, zero, blank } = quantisation;
  const dithered = method !== "NO_DITHER";
  const exactZero = method === "SUBTRACTIVE_DITHER_2" ? EXACT_ZERO : Number.NaN;
  sequence ??= randomSequence();
  const random = sequence;
  let pass = (quantisation.seed + SEQUENCE_LENGTH - 1) % SEQUENCE_LENGTH;
  let next = Math.floor(random[pass] * 500);
  for (let i = 0; i < target.length; i++) {
    const integer = integers[i];
    if (integer === blank) target[i] = Number.NaN;
    else if (integer === exactZero) target[i] = 0;
    else target[i] = (dithered ? integer - random[next] + 0.5 : integer) * scale + zero;
    if (++next === SEQUENCE_LENGTH) {
      pass = (pass + 1) % SEQUENCE_LENGTH;
      next = Math.floor(random[pass] * 500);
    }
  }
}

/** Park and Miller's generator, x -> 16807 x mod (2^31 - 1) from x = 1, scaled to (0, 1) in single precision. */
function randomSequence(): Float32Array {
  const modulus = 2 ** 31 - 1;
  let state = 1;
  return new Float32Array(SEQUENCE_LENGTH).map(() => {
    state = (16807 * state) % modulus;
    return state / modulus;
  });
}
