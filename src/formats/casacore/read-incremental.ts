/**
 * IncrementalStMan, which stores a value only where it changes. A bucket covers a run of rows. It holds values, and
 * then for each column the rows at which one starts and its offset.
 */
import { RecentlyUsed } from "../open-files.ts";
import { ArrayFile } from "./array-file.ts";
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
import { countOf, type DataType, type Numbers } from "./values.ts";

interface Bucket {
  readonly values: Buffer;
  readonly columns: readonly { readonly rows: Numbers; readonly offsets: Numbers }[];
}

/** The bits of a bucket's first word above the offset of its index are set if row numbers have 64 bits. */
const OFFSET_LIMIT = 2 ** 28;

export class IncrementalReader implements Manager {
  readonly rowCount: number;
  readonly #file: PagedFile;
  readonly #arrays: () => ArrayFile;
  readonly #bucketBytes: number;
  /** With a last entry for the row after the end. */
  readonly #firstRows: Numbers;
  readonly #buckets: Numbers;
  readonly #recent = new RecentlyUsed<number, Bucket>(4);

  constructor(private readonly context: ManagerContext) {
    const file = new PagedFile(context.open(""), context.table.little);
    const header = file.stream(0, HEADER_BYTES);
    const [bucketBytes, bucketCount] = header.object("IncrementalStMan", (version) => {
      if (version >= 5) header.bool();
      return header.numbers("uInt", 2);
    });
    const index = file.stream(HEADER_BYTES + bucketBytes * bucketCount, file.size);
    [this.#firstRows, this.#buckets] = index.object("ISMIndex", (version) => {
      const used = index.uint();
      return [index.block(version > 1).subarray(0, used + 1), index.block().subarray(0, used)];
    });
    this.rowCount = this.#firstRows[this.#buckets.length];
    if (this.#firstRows[0] !== 0 || !(this.rowCount === 0 || (this.rowCount > 0 && isRising(this.#firstRows)))) {
      throw damaged(file.path, "its index is in disorder");
    }
    this.#file = file;
    this.#bucketBytes = bucketBytes;
    this.#arrays = lazily(() => new ArrayFile(context));
  }

  column(place: number, type: DataType): CellReader {
    const { shape, direct } = this.context.columns[place];
    if (!direct || !shape) return this.#arrays().column(type, (row) => this.#valueAt(place, row).size(true));
    const count = countOf(shape);
    return {
      shape: () => shape,
      cell: (row) => {
        const stream = this.#valueAt(place, row);
        if (type !== "String") return { shape, values: stream.numbers(type, count) };
        // The length counts itself. A lone string has no other.
        const length = stream.uint() - 4;
        const values = count === 1 ? [stream.bytes(length).toString()] : stream.list(count, () => stream.text());
        return { shape, values };
      },
    };
  }

  #valueAt(place: number, row: number): StreamReader {
    const run = firstAtLeast(this.#firstRows, row + 1) - 1;
    const { values, columns } = this.#recent.get(run, () => this.#readBucket(this.#buckets[run]));
    const { rows, offsets } = columns[place];
    const offset = offsets[firstAtLeast(rows, row - this.#firstRows[run] + 1) - 1];
    return new StreamReader(this.#file.path, values, this.#file.little, offset);
  }

  #readBucket(number: number): Bucket {
    const stream = this.#file.stream(HEADER_BYTES + number * this.#bucketBytes, this.#bucketBytes);
    const word = stream.uint();
    const values = stream.bytes((word % OFFSET_LIMIT) - 4);
    const columns = this.context.columns.map(({ name }) => {
      const count = stream.uint();
      const rows = stream.numbers(word >= OFFSET_LIMIT ? "Int64" : "uInt", count);
      if (rows[0] !== 0 || !isRising(rows)) throw damaged(stream.path, `the rows of ${name} are in disorder`);
      return { rows, offsets: stream.numbers("uInt", count) };
    });
    return { values, columns };
  }
}
