/**
 * The Rice code of tile-compressed images (FITS Standard 4.0, section 10.4.1).
 *
 * A tile is its first value in full, then the differences between neighbours, folded so that 0, -1, 1, -2 become
 * 0, 1, 2, 3. Each block of differences starts with a selector: 0 if all are zero, an escape if they are stored in
 * full, or else k + 1, and each is then its high part in unary followed by its k low bits.
 */

const CODES = {
  1: { array: Uint8Array, selectorBits: 3, escape: 7 },
  2: { array: Int16Array, selectorBits: 4, escape: 15 },
  4: { array: Int32Array, selectorBits: 5, escape: 26 },
};

export interface RiceOptions {
  readonly bytesPerPixel: 1 | 2 | 4;
  readonly blockSize: number;
}

/** The `count` values of a tile; undefined if the bytes are no such code. */
export function decodeRice(
  bytes: Uint8Array,
  count: number,
  { bytesPerPixel, blockSize }: RiceOptions,
): Uint8Array | Int16Array | Int32Array | undefined {
  const code = CODES[bytesPerPixel];
  const bits = new BitReader(bytes);
  const values = new code.array(count);
  // Sums wrap at 32 bits, and the array then wraps them at its own width.
  let value = bits.take(8 * bytesPerPixel);
  for (let start = 0; start < count; start += blockSize) {
    const end = Math.min(count, start + blockSize);
    const selector = bits.take(code.selectorBits);
    if (selector > code.escape || bits.overrun) return undefined;
    if (selector === 0) values.fill(value, start, end);
    for (let i = start; selector > 0 && i < end; i++) {
      const folded =
        selector === code.escape
          ? bits.take(8 * bytesPerPixel)
          : (bits.unary() << (selector - 1)) | bits.take(selector - 1);
      value = (value + ((folded >>> 1) ^ -(folded & 1))) | 0;
      values[i] = value;
    }
  }
  return bits.overrun ? undefined : values;
}

/** Reads bits, most significant first. Zeros follow the last byte. */
class BitReader {
  private readonly bytes: Uint8Array;
  private position = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = new Uint8Array(bytes.length + 4);
    this.bytes.set(bytes);
  }

  get overrun(): boolean {
    return this.position > 8 * (this.bytes.length - 4);
  }

  take(count: number): number {
    if (count > 24) return (this.take(count - 16) << 16) | this.take(16);
    const value = (this.peek() >>> 1) >>> (31 - count);
    this.position += count;
    return value;
  }

  /** The count of zeros before the next one, which is consumed too. */
  unary(): number {
    const start = this.position;
    let ahead = this.peek();
    while (ahead === 0 && !this.overrun) {
      this.position += 24;
      ahead = this.peek();
    }
    this.position += Math.clz32(ahead) + 1;
    return this.position - start - 1;
  }

  /** At least the next 25 bits, at the top of a word whose other bits are zero. */
  private peek(): number {
    const { bytes, position } = this;
    const at = position >>> 3;
    return ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) << (position & 7);
  }
}
