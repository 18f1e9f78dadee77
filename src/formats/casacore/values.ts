/** The data types of casacore tables, and their bytes in either order. */
import { endianness } from "node:os";

/** `bytes` is 0 for the types that have no fixed whole size: a Bool is a bit, and a String has a length. */
export const TYPES = {
  Bool: { code: 0, bytes: 0, array: Uint8Array },
  uChar: { code: 2, bytes: 1, array: Uint8Array },
  Short: { code: 3, bytes: 2, array: Int16Array },
  uShort: { code: 4, bytes: 2, array: Uint16Array },
  Int: { code: 5, bytes: 4, array: Int32Array },
  uInt: { code: 6, bytes: 4, array: Uint32Array },
  float: { code: 7, bytes: 4, array: Float32Array },
  double: { code: 8, bytes: 8, array: Float64Array },
  Complex: { code: 9, bytes: 8, array: Float32Array },
  DComplex: { code: 10, bytes: 16, array: Float64Array },
  String: { code: 11, bytes: 0, array: Uint8Array },
  Int64: { code: 29, bytes: 8, array: Float64Array },
} as const;

export type DataType = keyof typeof TYPES;
export type NumberType = Exclude<DataType, "String">;
/** A Bool is 0 or 1, and a complex value is two numbers, the real part first. */
export type Numbers = Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** The first axis varies fastest. A scalar has no axes. */
export interface Cell<Values = Numbers | readonly string[]> {
  readonly shape: readonly number[];
  readonly values: Values;
}

const HOST_IS_LITTLE = endianness() === "LE";
const SCRATCH = new Uint8Array(new ArrayBuffer(64));
const SCRATCH_VIEWS = Object.fromEntries(
  Object.entries(TYPES).map(([type, { array }]) => [type, new array(SCRATCH.buffer)]),
);

export function typeOfCode(code: number): DataType | undefined {
  return (Object.keys(TYPES) as DataType[]).find((type) => TYPES[type].code === code);
}

export function isComplex(type: DataType | undefined): boolean {
  return type === "Complex" || type === "DComplex";
}

export function countOf(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

export function byteLength(type: NumberType, count: number): number {
  return type === "Bool" ? Math.ceil(count / 8) : count * TYPES[type].bytes;
}

/** `bytes` must hold the values; bits are counted from the lowest of each byte. The result is a copy. */
export function decodeNumbers(type: NumberType, bytes: Buffer, count: number, little: boolean, firstBit = 0): Numbers {
  if (type === "Bool") return unpackBits(bytes, firstBit, count);
  if (type === "Int64") {
    const at = (index: number): bigint => (little ? bytes.readBigInt64LE(8 * index) : bytes.readBigInt64BE(8 * index));
    return Float64Array.from({ length: count }, (_, index) => Number(at(index)));
  }
  const length = isComplex(type) ? 2 * count : count;
  if (count * TYPES[type].bytes <= SCRATCH.length) return decodeFew(type, bytes, length, little);
  const values = new TYPES[type].array(length);
  const view = Buffer.from(values.buffer);
  bytes.copy(view, 0, 0, view.length);
  if (little !== HOST_IS_LITTLE) swap(view, values.BYTES_PER_ELEMENT);
  return values;
}

/** A small typed array is cheap only as long as nobody asks for its buffer. */
function decodeFew(type: NumberType, bytes: Buffer, length: number, little: boolean): Numbers {
  const view = SCRATCH_VIEWS[type];
  const size = view.BYTES_PER_ELEMENT;
  const flip = little === HOST_IS_LITTLE ? 0 : size - 1;
  for (let i = 0; i < length * size; i++) SCRATCH[i ^ flip] = bytes[i];
  const values = new TYPES[type].array(length);
  for (let i = 0; i < length; i++) values[i] = view[i];
  return values;
}

export function encodeNumbers(type: NumberType, values: ArrayLike<number>, little: boolean): Buffer {
  if (type === "Bool") return packBits(values);
  const size = TYPES[type].array.BYTES_PER_ELEMENT;
  // Buffers come from a pool, at multiples of 8 bytes.
  const bytes = Buffer.allocUnsafe(size * values.length);
  const place = [bytes.buffer as ArrayBuffer, bytes.byteOffset, values.length] as const;
  if (type === "Int64") new BigInt64Array(...place).set(Array.from(values, BigInt));
  else new TYPES[type].array(...place).set(values);
  if (little !== HOST_IS_LITTLE) swap(bytes, size);
  return bytes;
}

function swap(bytes: Buffer, size: number): void {
  if (size === 2) bytes.swap16();
  if (size === 4) bytes.swap32();
  if (size === 8) bytes.swap64();
}

function unpackBits(bytes: Uint8Array, firstBit: number, count: number): Uint8Array {
  const bits = new Uint8Array(count);
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === 0) continue;
    const end = Math.min(count, 8 * at + 8 - firstBit);
    for (let i = Math.max(0, 8 * at - firstBit); i < end; i++) bits[i] = (bytes[at] >> ((i + firstBit) & 7)) & 1;
  }
  return bits;
}

function packBits(values: ArrayLike<number>): Buffer {
  const bytes = Buffer.alloc(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (values[i]) bytes[i >>> 3] |= 1 << (i & 7);
  return bytes;
}
