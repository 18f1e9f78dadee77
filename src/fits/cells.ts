/** The values of binary-table cells to and from their bytes. */
import { SaltFormatError } from "../errors.ts";
import { printable } from "./cards.ts";
import { type Column, isNumeric } from "./columns.ts";
import {
  bytesOf,
  copyWords,
  type Encoding,
  isUnscaled,
  numbersOf,
  physicalInt64,
  swapBytes,
  valueBytes,
} from "./numbers.ts";

/**
 * A cell as read. A blank number is NaN and a blank logical is null. A 64-bit integer is a bigint only where a number
 * would round it. Complex values are pairs of reals.
 */
export type Cell = string | number | bigint | boolean | null | Float64Array | (boolean | null)[];

type Scalar = number | bigint | boolean | null | undefined;

/** A cell to write. NaN, null and undefined are blanks. */
export type CellInput = string | Scalar | ArrayLike<Scalar>;

const [TRUE, FALSE, SPACE] = Buffer.from("TF ");

/** Reads one physical value from a position in some bytes. */
export function numberReader(encoding: Encoding): (numbers: DataView, at: number) => number {
  const { bitpix, scale, zero } = encoding;
  if (bitpix === 64) return (numbers, at) => physicalInt64(numbers.getBigInt64(at), encoding);
  const read = STORED_READERS[bitpix];
  if (isUnscaled(encoding)) return read;
  const blank = Number(encoding.blank ?? Number.NaN);
  return (numbers, at) => {
    const stored = read(numbers, at);
    return stored === blank ? Number.NaN : zero + scale * stored;
  };
}

const STORED_READERS = {
  8: (numbers: DataView, at: number): number => numbers.getUint8(at),
  16: (numbers: DataView, at: number): number => numbers.getInt16(at),
  32: (numbers: DataView, at: number): number => numbers.getInt32(at),
  "-32": (numbers: DataView, at: number): number => numbers.getFloat32(at),
  "-64": (numbers: DataView, at: number): number => numbers.getFloat64(at),
};

/** Text ends at the first NUL, and blanks at its end mean nothing. */
export function decodeString(bytes: Buffer, start = 0, limit = bytes.length): string {
  let end = start;
  for (let at = start; at < limit && bytes[at] !== 0; at++) if (bytes[at] !== SPACE) end = at + 1;
  return bytes.toString("latin1", start, end);
}

/** Decode the `count` values in `bytes`. */
export function decodeCell(column: Column, bytes: Buffer, count: number): Cell {
  if (column.type === "A") return decodeString(bytes);
  const single = column.repeat === 1 && !column.heap;
  if (!isNumeric(column)) {
    const flags = Array.from({ length: count }, (_, i) => decodeFlag(column, bytes, i));
    return single ? flags[0] : flags;
  }
  const [read, numbers] = [numberReader(column), numbersOf(bytes)];
  const width = valueBytes(column.bitpix);
  if (!single || bytes.length > width)
    return new Float64Array(bytes.length / width).map((_, i) => read(numbers, i * width));
  const value = read(numbers, 0);
  const rounded = column.type === "K" && isWhole(column) && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return rounded ? bytes.readBigInt64BE() + BigInt(column.zero) : value;
}

function decodeFlag(column: Column, bytes: Buffer, index: number): boolean | null {
  if (column.type === "X") return (bytes[index >> 3] & (0x80 >> (index & 7))) !== 0;
  return bytes[index] === TRUE || (bytes[index] === FALSE ? false : null);
}

/** Fill a cell with what stands for no value: NaN, TNULL or spaces, else zeros. */
export function blankCell(column: Column, bytes: Buffer, at: number): void {
  bytes.fill(column.type === "A" ? SPACE : 0, at, at + column.width);
  if (column.bitpix > 0 && column.blank === undefined) return;
  const width = valueBytes(column.bitpix);
  if (column.width > 0) encodeNumber(column, Number.NaN, bytes, at);
  if (column.width > width) bytes.fill(bytes.subarray(at, at + width), at + width, at + column.width);
}

/** Store `value` at a position in `bytes`, or refuse it if the column cannot hold it. */
export function encodeCell(column: Column, value: CellInput, bytes: Buffer, at: number): void {
  if (column.type === "A") encodeString(column, value ?? "", bytes, at);
  else if (typeof value === "string") throw misfit(column, value);
  else if (typeof value === "number" && column.width === valueBytes(column.bitpix) && isNumeric(column))
    encodeNumber(column, value, bytes, at);
  else encodeValues(column, typeof value === "object" && value !== null ? value : [value], bytes, at);
}

function encodeString(column: Column, value: CellInput, bytes: Buffer, at: number): void {
  const text = typeof value === "string" ? printable(value).trimEnd() : undefined;
  if (text === undefined || text.length > column.width) throw misfit(column, value);
  bytes.write(text.padEnd(column.width), at, "latin1");
}

function encodeValues(column: Column, values: ArrayLike<Scalar>, bytes: Buffer, at: number): void {
  const width = valueBytes(column.bitpix);
  const count = column.type === "X" ? column.repeat : column.width / width;
  if (values.length !== count) throw misfit(column, `${values.length} values`);
  if (!isNumeric(column)) {
    encodeFlags(column, values, bytes.subarray(at, at + column.width));
  } else if (isStoredAs(values, column)) {
    const cell = bytes.subarray(at, at + column.width);
    if (width === 4) copyWords(cell, bytesOf(values));
    else {
      cell.set(bytesOf(values));
      swapBytes(cell, width);
    }
  } else {
    for (let i = 0; i < count; i++) encodeNumber(column, values[i], bytes, at + i * width);
  }
}

function isStoredAs(values: unknown, column: Column): values is ArrayBufferView {
  if (!isUnscaled(column)) return false;
  if (column.bitpix === 8) return values instanceof Uint8Array;
  return column.bitpix < 0 && values instanceof (column.bitpix === -32 ? Float32Array : Float64Array);
}

function encodeFlags(column: Column, values: ArrayLike<Scalar>, cell: Buffer): void {
  cell.fill(0);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value === null || value === undefined) continue;
    if (Number(value) !== 0 && Number(value) !== 1) throw misfit(column, value);
    if (column.type === "L") cell[i] = value ? TRUE : FALSE;
    else if (value) cell[i >> 3] |= 0x80 >> (i & 7);
  }
}

function encodeNumber(column: Column, value: Scalar, bytes: Buffer, at: number): void {
  const { bitpix } = column;
  const number = Number(value ?? Number.NaN);
  if (bitpix < 0) {
    const stored = (number - column.zero) / column.scale;
    if (bitpix === -32 && Number.isFinite(stored) && !Number.isFinite(Math.fround(stored))) throw misfit(column, value);
    if (bitpix === -32) bytes.writeFloatBE(stored, at);
    else bytes.writeDoubleBE(stored, at);
    return;
  }
  const stored = Number.isNaN(number)
    ? column.blank
    : storedInteger(column, typeof value === "bigint" ? value : number);
  const least = bitpix === 8 ? 0 : -(2 ** (bitpix - 1));
  const fits = stored !== undefined && stored >= least && stored < (bitpix === 8 ? 256 : -least);
  const looksBlank = fits && column.blank !== undefined && BigInt(stored) === column.blank && !Number.isNaN(number);
  if (!fits || looksBlank) throw misfit(column, value);
  if (bitpix === 64) bytes.writeBigInt64BE(BigInt(stored), at);
  else if (bitpix === 8) bytes[at] = Number(stored);
  else bytes.writeIntBE(Number(stored), at, bitpix / 8);
}

/** Only a scaled column rounds: in any other, a fraction is refused. A bigint is slow, so it is kept for 64 bits. */
function storedInteger(column: Column, value: number | bigint): number | bigint | undefined {
  if (!isWhole(column)) return Math.round((Number(value) - column.zero) / column.scale);
  if (!Number.isInteger(Number(value))) return undefined;
  const isLong = column.bitpix === 64 || typeof value === "bigint";
  return isLong ? BigInt(value) - BigInt(column.zero) : Number(value) - column.zero;
}

function isWhole({ scale, zero }: Encoding): boolean {
  return scale === 1 && Number.isInteger(zero);
}

function misfit({ name, repeat, type }: Column, value: unknown): SaltFormatError {
  return new SaltFormatError(
    `Column ${name} has the FITS format ${repeat}${type}, which cannot hold "${String(value)}".`,
  );
}
