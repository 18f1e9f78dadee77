/** Writes the files of a little-endian StandardStMan, holding one bucket of rows and one of strings at a time. */
import type { ByteSink } from "../../files/safe-write.ts";
import type { WrittenColumn } from "./description.ts";
import { HEADER_BYTES } from "./manager.ts";
import { cellBits, INDEX_HEADER_BYTES, INLINE_BYTES, STRING_HEADER_BYTES } from "./read-standard.ts";
import { StreamWriter } from "./stream.ts";
import { type Cell, countOf, encodeNumbers, type NumberType } from "./values.ts";

export type WrittenCell = Cell<ArrayLike<number> | readonly string[]>;

const NONE = -1;
const LEAST_BUCKET_BYTES = 4096;
const LEAST_ROWS_PER_BUCKET = 32;
const ARRAY_HEADER_BYTES = 16;
const ARRAY_BUFFER_BYTES = 2 ** 18;

export class StandardWriter {
  rowCount = 0;
  readonly #bits: number[];
  readonly #offsets: number[] = [];
  readonly #rowsPerBucket: number;
  readonly #rows: Buffer;
  readonly #rowBuckets: number[] = [];
  readonly #strings: Buffer;
  #stringBucket = NONE;
  #stringBytes = 0;
  #bucketCount = 0;
  #pendingArrays: Buffer[] = [Buffer.alloc(ARRAY_HEADER_BYTES)];
  #arrayBytes = ARRAY_HEADER_BYTES;

  constructor(
    private readonly columns: readonly WrittenColumn[],
    private readonly file: ByteSink,
    private readonly arrayFile: ByteSink,
  ) {
    this.#bits = columns.map((column) => cellBits(column, column.type));
    const rowBits = this.#bits.reduce((sum, bits) => sum + bits, 0);
    // With a multiple of 8 rows, each column of bits fills whole bytes.
    this.#rowsPerBucket = Math.max(LEAST_ROWS_PER_BUCKET, 8 * Math.ceil(LEAST_BUCKET_BYTES / rowBits));
    let bucketBytes = 0;
    for (const bits of this.#bits) {
      this.#offsets.push(bucketBytes);
      bucketBytes += (bits * this.#rowsPerBucket) / 8;
    }
    this.#rows = Buffer.alloc(bucketBytes);
    this.#strings = Buffer.alloc(bucketBytes);
  }

  /** A cell for each column, in order. One that is undefined stays zero, empty or unfilled. */
  add(cells: readonly (WrittenCell | undefined)[]): void {
    const row = this.rowCount++ % this.#rowsPerBucket;
    for (const [place, cell] of cells.entries()) {
      if (cell) this.#put(this.columns[place], 8 * this.#offsets[place] + row * this.#bits[place], cell);
    }
    if (row === this.#rowsPerBucket - 1) this.#flushRows();
  }

  /** Complete the files. Returns the manager's part of table.dat. */
  finish(): Buffer {
    if (this.rowCount % this.#rowsPerBucket > 0) this.#flushRows();
    if (this.#stringBucket !== NONE) this.#flushStrings(NONE);
    this.#flushArrays();
    this.arrayFile.rewrite(4, encodeNumbers("Int64", [this.#arrayBytes], true));
    const firstIndexBucket = this.#bucketCount;
    const indexBytes = this.#writeIndex();
    const header = new StreamWriter(true);
    header.object("StandardStMan", 3, () => {
      const [cachedBuckets, freeBuckets, indexOffset, indices] = [2, 0, 0, 1];
      header.bool(false).ints(this.#rows.length, this.#bucketCount, cachedBuckets, freeBuckets, NONE);
      header.ints(this.#bucketCount - firstIndexBucket, firstIndexBucket, indexOffset);
      header.ints(this.#stringBucket, indexBytes, indices);
    });
    this.file.rewrite(0, header.finish());
    const state = new StreamWriter(false);
    const indexOfColumns = this.columns.map(() => 0);
    return state
      .object("SSM", 2, () => state.text("StandardStMan").block(this.#offsets).block(indexOfColumns))
      .finish();
  }

  #put(column: WrittenColumn, bit: number, { shape, values }: WrittenCell): void {
    const at = Math.floor(bit / 8);
    if (column.type === "String") {
      this.#putTexts(column, at, shape, values as readonly string[]);
      return;
    }
    const numbers = values as ArrayLike<number>;
    if (!column.direct) this.#rows.writeUIntLE(this.#addArray(column.type, shape, numbers), at, 6);
    else if (column.type !== "Bool") encodeNumbers(column.type, numbers, true).copy(this.#rows, at);
    else for (let i = 0; i < numbers.length; i++) if (numbers[i]) this.#rows[(bit + i) >>> 3] |= 1 << ((bit + i) & 7);
  }

  #putTexts(column: WrittenColumn, at: number, shape: readonly number[], texts: readonly string[]): void {
    const bytes = column.axes === 0 ? Buffer.from(texts[0]) : encodeTexts(column, shape, texts);
    this.#rows.writeUInt32LE(bytes.length, at + INLINE_BYTES);
    if (column.axes === 0 && bytes.length <= INLINE_BYTES) {
      bytes.copy(this.#rows, at);
      return;
    }
    const room = this.#strings.length - STRING_HEADER_BYTES;
    if (this.#stringBucket === NONE || this.#stringBytes + Math.min(bytes.length, room) > room) this.#newStrings(false);
    this.#rows.writeInt32LE(this.#stringBucket, at);
    this.#rows.writeInt32LE(this.#stringBytes, at + 4);
    for (let done = 0; done < bytes.length; ) {
      if (done > 0) this.#newStrings(true);
      const copied = bytes.copy(this.#strings, STRING_HEADER_BYTES + this.#stringBytes, done);
      this.#stringBytes += copied;
      done += copied;
    }
  }

  #newStrings(continued: boolean): void {
    const next = this.#bucketCount++;
    if (this.#stringBucket !== NONE) this.#flushStrings(continued ? next : NONE);
    this.#stringBucket = next;
    this.#stringBytes = 0;
  }

  #flushStrings(next: number): void {
    const unused = this.#strings.length - STRING_HEADER_BYTES - this.#stringBytes;
    encodeNumbers("Int", [0, this.#stringBytes, unused, next], false).copy(this.#strings);
    this.#flush(this.#strings, this.#stringBucket);
  }

  #flushRows(): void {
    this.#rowBuckets.push(this.#bucketCount);
    this.#flush(this.#rows, this.#bucketCount++);
  }

  #flush(bucket: Buffer, number: number): void {
    this.file.rewrite(HEADER_BYTES + number * bucket.length, bucket);
    bucket.fill(0);
  }

  /** Returns its offset, a multiple of 8. */
  #addArray(type: NumberType, shape: readonly number[], values: ArrayLike<number>): number {
    const offset = this.#arrayBytes;
    const parts = [encodeNumbers("uInt", [shape.length, ...shape], true), encodeNumbers(type, values, true)];
    const length = parts[0].length + parts[1].length;
    this.#pendingArrays.push(...parts, Buffer.alloc(-length & 7));
    this.#arrayBytes += length + (-length & 7);
    if (this.#arrayBytes - this.arrayFile.length > ARRAY_BUFFER_BYTES) this.#flushArrays();
    return offset;
  }

  #flushArrays(): void {
    this.arrayFile.write(Buffer.concat(this.#pendingArrays));
    this.#pendingArrays = [];
  }

  /** Returns its length. */
  #writeIndex(): number {
    const lastRows = this.#rowBuckets.map((_, run) => Math.min((run + 1) * this.#rowsPerBucket, this.rowCount) - 1);
    const stream = new StreamWriter(true);
    stream.object("SSMIndex", 1, () => {
      stream.ints(lastRows.length, this.#rowsPerBucket, this.columns.length);
      // The map of free space in a bucket is empty: its default value, its size and its increment.
      stream.object("SimpleOrderedMap", 1, () => stream.ints(0, 0, 1));
      stream.block(lastRows).block(this.#rowBuckets);
    });
    const index = stream.finish();
    for (let done = 0; done < index.length; ) {
      done += index.copy(this.#rows, INDEX_HEADER_BYTES, done);
      const next = done < index.length ? this.#bucketCount + 1 : NONE;
      encodeNumbers("Int", [next, next], false).copy(this.#rows);
      this.#flush(this.#rows, this.#bucketCount++);
    }
    return index.length;
  }
}

function encodeTexts(column: WrittenColumn, shape: readonly number[], texts: readonly string[]): Buffer {
  const stream = new StreamWriter(false);
  const filled = 1;
  if (!column.shape) stream.ints(shape.length, ...shape, filled);
  for (let i = 0; i < countOf(shape); i++) stream.text(texts[i]);
  return stream.finish();
}
