/** VAX F floating point, in which RPFITS stores its reals. */

const bits = new Uint32Array(1);
const real = new Float32Array(bits.buffer);

/**
 * The IEEE bits of the VAX real whose bytes read as the little-endian `word`. Its 16-bit halves are swapped, and its
 * exponent is 2 higher. The values below 1.2e-38 become zero, and the reserved operand NaN.
 */
function ieeeBits(word: number): number {
  const swapped = (word << 16) | (word >>> 16);
  const exponent = (swapped >>> 23) & 0xff;
  if (exponent > 2) return swapped - (2 << 23);
  return exponent === 0 && swapped < 0 ? 0x7fc00000 : 0;
}

export function vaxReal(bytes: Buffer, wordIndex: number): number {
  bits[0] = ieeeBits(bytes.readInt32LE(4 * wordIndex));
  return real[0];
}

/** `count` reals, `stride` words apart, from the word `first` on. */
export function vaxReals(bytes: Buffer, first: number, stride: number, count: number): Float32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = new Int32Array(count);
  for (let i = 0; i < count; i++) words[i] = ieeeBits(view.getInt32(4 * (first + i * stride), true));
  return new Float32Array(words.buffer);
}
