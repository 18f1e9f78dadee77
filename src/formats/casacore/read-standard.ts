/**
 * StandardStMan. Each bucket holds a run of rows, column after column, and an index says which. Long strings lie in
 * chains of buckets of their own. The links of chains and all that is in string buckets are always big-endian.
 */
import { ArrayFile } from "./array-file.ts";
import type { ColumnDescription } from "./description.ts";
import {
  type CellReader,
  firstAtLeast,
  HEADER_BYTES,
  isRising,
  lazily,
  type Manager,
  type ManagerContext,
  PagedFile,
} from "./manager.ts";
import { damaged, StreamReader } from "./stream.ts";
import { type Cell, countOf, type DataType, decodeNumbers, type Numbers, TYPES } from "./values.ts";

/** A string's cell holds its bucket, offset and length, or else a string this short and its length. */
export const INLINE_BYTES = 8;
export const STRING_HEADER_BYTES = 16;
export const INDEX_HEADER_BYTES = 8;
const MAX_EMPTY_STRINGS = 2 ** 20;

interface Index {
  readonly lastRows: Numbers;
  readonly buckets: Numbers;
}

/** The room that a cell takes in a bucket. */
export function cellBits({ shape, direct, axes, maxLength }: ColumnDescription, type: DataType): number {
  if (type === "String") return 8 * (axes === 0 && maxLength > 0 ? maxLength : INLINE_BYTES + 4);
  return direct && shape ? countOf(shape) * (8 * TYPES[type].bytes || 1) : 64;
}

export class StandardReader implements Manager {
  readonly rowCount: number;
  readonly #file: PagedFile;
  readonly #arrays: () => ArrayFile;
  readonly #bucketBytes: number;
  readonly #bucketCount: number;
  readonly #indices: Index[];
  /** For each column, its offset in a bucket and the number of its index. */
  readonly #places: Numbers[];

  constructor(private readonly context: ManagerContext) {
    this.#file = new PagedFile(context.open(""), context.table.little);
    this.#arrays = lazily(() => new ArrayFile(context));
    const header = this.#file.stream(0, HEADER_BYTES);
    const { bucketBytes, bucketCount, ...index } = header.object("StandardStMan", (version) => {
      if (version >= 3) header.bool();
      const [bucketBytes, bucketCount, , , , , first] = header.numbers("uInt", 7);
      const offset = version >= 2 ? header.uint() : 0;
      const [, length, count] = header.numbers("uInt", 3);
      return { bucketBytes, bucketCount, first, offset, length, count };
    });
    if (bucketBytes <= STRING_HEADER_BYTES) throw damaged(this.#file.path, "its buckets have no room");
    this.#file.check(HEADER_BYTES + bucketBytes * bucketCount, 0);
    this.#bucketBytes = bucketBytes;
    this.#bucketCount = bucketCount;
    const stream = new StreamReader(this.#file.path, this.#indexBytes(index), this.#file.little);
    this.#indices = stream.list(index.count, () => readIndex(stream, bucketBytes, bucketCount));
    const state = new StreamReader(this.#file.path, context.state, false);
    this.#places = state.object("SSM", () => {
      state.text();
      return [state.block(), state.block()];
    });
    this.rowCount = (this.#indices[this.#places[1][0]]?.lastRows.at(-1) ?? -1) + 1;
  }

  column(place: number, type: DataType): CellReader {
    const column = this.context.columns[place];
    const { shape, direct } = column;
    const bits = cellBits(column, type);
    const { path, little } = this.#file;
    const bitOf = this.#locator(place, bits);
    const bytesAt = (bit: number): Buffer => this.#file.read(Math.floor(bit / 8), Math.ceil(((bit % 8) + bits) / 8));
    if (type === "String") {
      const cell = (row: number): Cell | undefined => this.#textCell(column, bytesAt(bitOf(row)));
      return { shape: (row) => shape ?? cell(row)?.shape, cell };
    }
    if (!direct || !shape) {
      return this.#arrays().column(type, (row) => new StreamReader(path, bytesAt(bitOf(row)), little).size(true));
    }
    const count = countOf(shape);
    return {
      shape: () => shape,
      cell: (row) => {
        const bit = bitOf(row);
        return { shape, values: decodeNumbers(type, bytesAt(bit), count, little, bit % 8) };
      },
    };
  }

  /** The position of each row's cell in the file, in bits. */
  #locator(place: number, bits: number): (row: number) => number {
    const offset = this.#places[0][place];
    const index: Index | undefined = this.#indices[this.#places[1][place]];
    const wrong = (): Error =>
      damaged(this.#file.path, `the index does not fit the column ${this.context.columns[place].name}`);
    if (!index || (index.lastRows.at(-1) ?? -1) + 1 !== this.rowCount) throw wrong();
    const { lastRows, buckets } = index;
    return (row) => {
      const run = firstAtLeast(lastRows, row);
      const bit = 8 * offset + bits * (run === 0 ? row : row - lastRows[run - 1] - 1);
      if (!(bit + bits <= 8 * this.#bucketBytes)) throw wrong();
      return 8 * this.#start(buckets[run]) + bit;
    };
  }

  #start(bucket: number): number {
    if (!(bucket >= 0 && bucket < this.#bucketCount)) throw damaged(this.#file.path, `it has no bucket ${bucket}`);
    return HEADER_BYTES + bucket * this.#bucketBytes;
  }

  #indexBytes({ first, offset, length }: { first: number; offset: number; length: number }): Buffer {
    if (offset > 0) return this.#file.read(this.#start(first) + offset, length);
    return this.#chain(first, 0, length, INDEX_HEADER_BYTES);
  }

  /** Bytes that run on through buckets, each of whose headers ends with the number of the next. */
  #chain(first: number, firstOffset: number, length: number, headerBytes: number): Buffer {
    this.#file.check(0, length);
    const parts: Buffer[] = [];
    for (let [bucket, offset, left] = [first, firstOffset, length]; left > 0; offset = 0) {
      const start = this.#start(bucket) + headerBytes;
      const taken = Math.min(left, this.#bucketBytes - headerBytes - offset);
      parts.push(this.#file.read(start + offset, taken));
      left -= taken;
      if (left > 0) bucket = this.#file.read(start - 4, 4).readInt32BE();
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  #textCell({ axes, shape, maxLength }: ColumnDescription, bytes: Buffer): Cell | undefined {
    const { path, little } = this.#file;
    if (axes === 0 && maxLength > 0) return { shape: [], values: [bytes.toString().split("\0")[0]] };
    const cell = new StreamReader(path, bytes, little);
    const [bucket, offset, length] = [cell.uint(), cell.uint(), cell.uint()];
    if (axes === 0 && length <= INLINE_BYTES) return { shape: [], values: [bytes.toString("utf8", 0, length)] };
    if (length === 0) return shape && { shape, values: emptyStrings(path, shape) };
    const stored = this.#chain(bucket, offset, length, STRING_HEADER_BYTES);
    if (axes === 0) return { shape: [], values: [stored.toString()] };
    const stream = new StreamReader(path, stored, false);
    const own = shape ?? stream.axes();
    const filled = shape !== undefined || stream.uint() !== 0;
    return { shape: own, values: filled ? stream.list(countOf(own), () => stream.text()) : emptyStrings(path, own) };
  }
}

function emptyStrings(path: string, shape: readonly number[]): string[] {
  if (!(countOf(shape) <= MAX_EMPTY_STRINGS)) throw damaged(path, "an array of strings is too large");
  return new Array(countOf(shape)).fill("");
}

function readIndex(stream: StreamReader, bucketBytes: number, bucketCount: number): Index {
  return stream.object("SSMIndex", (version) => {
    const [used, rowsPerBucket] = stream.numbers("uInt", 3);
    stream.object("SimpleOrderedMap", () => undefined);
    const [lastRows, buckets] = [stream.block(version > 1).subarray(0, used), stream.block()];
    const fits =
      rowsPerBucket <= 8 * bucketBytes && used <= bucketCount && (lastRows.at(-1) ?? -1) < used * rowsPerBucket;
    if (!fits || Math.min(lastRows.length, buckets.length) < used || !isRising(lastRows))
      throw damaged(stream.path, "its index is in disorder");
    return { lastRows, buckets };
  });
}
