/** What the readers of all storage managers have in common. */
import type { ByteSource } from "../../files/byte-source.ts";
import type { ManagerDescription, TableDescription } from "./description.ts";
import { damaged, StreamReader } from "./stream.ts";
import type { Cell, DataType } from "./values.ts";

/** Each gives undefined for a cell that was never filled. */
export interface CellReader {
  /** Without reading the values. */
  shape(row: number): readonly number[] | undefined;
  cell(row: number): Cell | undefined;
}

export interface Manager {
  readonly rowCount: number;
  /** `place` counts among the manager's own columns. */
  column(place: number, type: DataType): CellReader;
}

export interface ManagerContext extends ManagerDescription {
  readonly table: TableDescription;
  /** The file table.fN, with a suffix. */
  open(suffix: string): ByteSource;
}

/** The buckets of the standard and incremental managers follow a header of this size. */
export const HEADER_BYTES = 512;
const MAX_CELL_BYTES = 2 ** 28;
const PAGE_BYTES = 2 ** 13;
const MAX_PAGES = 64;

/** Serves small reads from a few pages of the file, so that memory does not depend on the size of a bucket or tile. */
export class PagedFile {
  readonly path: string;
  readonly size: number;
  readonly #pages = new Map<number, Buffer>();

  constructor(
    private readonly source: ByteSource,
    readonly little: boolean,
  ) {
    this.path = source.path;
    this.size = source.size;
  }

  /** The bytes must not be changed. */
  read(position: number, length: number): Buffer {
    this.check(position, length);
    const page = Math.floor(position / PAGE_BYTES);
    const start = page * PAGE_BYTES;
    if (position + length > start + PAGE_BYTES) return this.source.read(position, length);
    let bytes = this.#pages.get(page);
    if (!bytes) {
      if (this.#pages.size === MAX_PAGES) this.#pages.clear();
      bytes = this.source.read(start, Math.min(PAGE_BYTES, this.size - start));
      this.#pages.set(page, bytes);
    }
    return bytes.subarray(position - start, position - start + length);
  }

  /** Up to `length` bytes. */
  stream(position: number, length: number, little = this.little): StreamReader {
    return new StreamReader(this.path, this.read(position, Math.min(length, this.size - position)), little);
  }

  /** Refuse a cell that lies outside the file, or is too large. */
  check(position: number, length: number): void {
    if (!(position >= 0 && length >= 0 && position + length <= this.size)) {
      throw damaged(this.path, `it has ${this.size} bytes, but data are expected at byte ${position + length}`);
    }
    if (length > MAX_CELL_BYTES) throw damaged(this.path, `a cell has ${length} bytes, over the limit of 256 MB`);
  }
}

export function isRising(values: ArrayLike<number>): boolean {
  for (let i = 1; i < values.length; i++) if (!(values[i] > values[i - 1])) return false;
  return true;
}

/** The place of the first of the rising `values` that is at least `value`, or their count. */
export function firstAtLeast(values: ArrayLike<number>, value: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Make a value when it is first wanted. */
export function lazily<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
