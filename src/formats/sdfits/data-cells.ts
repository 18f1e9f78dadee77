/** Where the spectra lie in an SDFITS table. An ATNF row holds several: every polarisation, and the cross product. */
import { SaltFormatError } from "../../errors.ts";
import { type Column, isNumeric, parseDimensions } from "../../fits/columns.ts";
import { damaged, product } from "../../fits/hdu.ts";
import type { BinaryTable } from "../../fits/read-table.ts";
import type { TableRow } from "../../fits/row-pages.ts";
import { storageFor } from "../../spectra/rows.ts";
import { parseCoverage } from "./coverage-text.ts";
import { type Field, type Fields, parsed } from "./fields.ts";

/** One spectrum of a table's row. Products from `parallel` on are the real and imaginary parts of XPOLDATA. */
export interface Place {
  readonly row: TableRow;
  readonly product: number;
  readonly channels: number;
  readonly parallel: number;
}

const MAX_PRODUCTS = 4;
const TRUE = "T".charCodeAt(0);

export class DataCells {
  readonly length: number;
  readonly data: Column;
  /** The columns that hold channels, or describe those that do. */
  readonly columns: readonly Column[];
  readonly flagged: boolean;
  readonly #table: BinaryTable;
  readonly #readWithData: (index: number, data: Float32Array) => TableRow;
  readonly #readRaw: ((index: number, bytes: Uint8Array) => TableRow) | undefined;
  readonly #cross: Column | undefined;
  readonly #flags: Column | undefined;
  readonly #coverage: Field<string>;
  readonly #dimensions: Field<readonly number[] | undefined>;
  readonly #stokesAxis: number;
  /** The count of spectra before each row, unless every row has one. */
  readonly #starts: Uint32Array | undefined;
  #last: TableRow | undefined;

  /** `stokesAxis` is the axis of DATA, counted from 1, along which the polarisations lie. */
  constructor(fields: Fields, stokesAxis: number) {
    const { table } = fields;
    const data = table.column("DATA") ?? table.column("SPECTRUM");
    if (!data || !isNumeric(data) || data.type === "C" || data.type === "M") {
      throw new SaltFormatError(`${table.path} has a SINGLE DISH table with no DATA column of real numbers.`);
    }
    this.#table = table;
    this.data = data;
    this.#readWithData = table.vectorReader(data);
    this.#stokesAxis = stokesAxis;
    this.#cross = table.column("XPOLDATA");
    this.#flags = table.column("FLAGS") ?? table.column("FLAGGED");
    this.#coverage = fields.text("RL_COVERAGE");
    this.flagged = this.#flags !== undefined;
    const described = table.columns.filter(({ name }) => /^TDIM\d+$/i.test(name));
    this.columns = [data, this.#cross, this.#flags, ...described].filter((each) => each !== undefined);
    this.#dimensions = parsed(fields.text(`TDIM${data.index + 1}`), parseDimensions);
    const single = table.rowCount === 0 || (stokesAxis === 4 && !data.heap && this.#productCount(table.row(0)) === 1);
    this.#starts = single ? undefined : this.#countSpectra();
    this.length = this.#starts?.[table.rowCount] ?? table.rowCount;
    this.#readRaw = single && !fields.has("RL_COVERAGE") ? table.rawReader(data) : undefined;
  }

  place(index: number): Place {
    const rowIndex = this.#starts ? lastAtOrBelow(this.#starts, index) : index;
    if (this.#last?.index !== rowIndex) this.#last = this.#table.row(rowIndex);
    const row = this.#last;
    if (!this.#starts) return { row, product: 0, channels: this.data.repeat, parallel: 1 };
    return { row, product: index - this.#starts[rowIndex], ...this.#shape(row) };
  }

  /** Whether each row of the table is one spectrum, and all are equally long. */
  get isPlain(): boolean {
    return !this.#starts;
  }

  /** A spectrum's place and all its channels, in `storage` if that suits. */
  whole(index: number, storage?: Float32Array): { place: Place; data: Float32Array } {
    if (this.isPlain && this.#last?.index !== index) {
      const data = storageFor(this.data.repeat, storage);
      this.#last = this.#readWithData(index, data);
      return { place: this.place(index), data };
    }
    const place = this.place(index);
    return { place, data: this.values(place, 0, storageFor(place.channels, storage)) };
  }

  /** A spectrum's place, and its channels as they are stored. Undefined if they are not plain singles that fill `bytes`. */
  raw(index: number, bytes: Uint8Array): Place | undefined {
    if (!this.#readRaw || bytes.length !== this.data.width) return undefined;
    this.#last = this.#readRaw(index, bytes);
    return this.place(index);
  }

  /** Fill `target` with the channels from `first` on. */
  values({ row, product, channels, parallel }: Place, first: number, target: Float32Array): Float32Array {
    if (!this.#cross || product < parallel) {
      this.#table.vectorInto(row, this.data, target, product * channels + first);
      return target;
    }
    const pairs = this.#table.vector(row, this.#cross, { first: 2 * first, count: 2 * target.length });
    for (let channel = 0; channel < target.length; channel++) target[channel] = pairs[2 * channel + product - parallel];
    return target;
  }

  /** A cross product is flagged wherever either of its hands is. */
  flags(place: Place, first: number, count: number): Uint8Array | undefined {
    if (!this.#flags) return undefined;
    if (place.product < place.parallel) return this.#storedFlags(this.#flags, place, first, count);
    const one = this.#storedFlags(this.#flags, { ...place, product: 0 }, first, count);
    const other = this.#storedFlags(this.#flags, { ...place, product: place.parallel - 1 }, first, count);
    return one.map((flag, channel) => flag | other[channel]);
  }

  coverage({ row, channels }: Place): Float32Array | undefined {
    return parseCoverage(this.#coverage(row), channels, this.#table.path);
  }

  #storedFlags(column: Column, { row, product, channels, parallel }: Place, first: number, count: number): Uint8Array {
    const stored = this.#table.cellLength(row, column);
    if (stored > 1 && stored < channels * parallel) {
      throw damaged(this.#table.path, `${column.name} has ${stored} values for ${channels * parallel} channels`);
    }
    const read = (start: number, length: number): Uint8Array => {
      if (isNumeric(column)) return Uint8Array.from(this.#table.vector(row, column, { first: start, count: length }));
      const bytes = this.#table.cellBytes(row, column);
      const isSet = (at: number): boolean =>
        column.type === "X" ? (bytes[at >> 3] & (0x80 >> (at & 7))) !== 0 : bytes[at] === TRUE;
      return new Uint8Array(length).map((_, at) => Number(isSet(start + at)));
    };
    return stored > 1 ? read(product * channels + first, count) : new Uint8Array(count).fill(stored && read(0, 1)[0]);
  }

  /** Tools that trim Green Bank spectra leave TDIM7 as it was, so there the cell's own length decides. */
  #shape(row: TableRow): Pick<Place, "channels" | "parallel"> {
    const length = this.#table.cellLength(row, this.data);
    const dimensions = this.#dimensions(row) ?? [length];
    const [channels] = dimensions;
    const size = product(dimensions);
    if (length === 0) throw damaged(this.#table.path, `row ${row.index} has no channels`);
    if (this.#stokesAxis === 4 && (size !== length || dimensions.includes(length))) {
      return { channels: length, parallel: 1 };
    }
    const parallel = dimensions[this.#stokesAxis - 1] ?? 1;
    if (size === 0 || size > length || size !== channels * parallel || parallel > MAX_PRODUCTS) {
      throw new SaltFormatError(
        `${this.#table.path}: DATA in row ${row.index} has ${length} values and the shape (${dimensions}), ` +
          "which is not one spectrum for each polarisation. Export the data again.",
      );
    }
    return { channels, parallel };
  }

  #productCount(row: TableRow): number {
    const { parallel } = this.#shape(row);
    return this.#cross && parallel === 2 && this.#table.cellLength(row, this.#cross) > 0 ? 4 : parallel;
  }

  #countSpectra(): Uint32Array {
    const starts = new Uint32Array(this.#table.rowCount + 1);
    for (let index = 0; index < this.#table.rowCount; index++) {
      starts[index + 1] = starts[index] + this.#productCount(this.#table.row(index));
    }
    return starts;
  }
}

function lastAtOrBelow(rising: Uint32Array, value: number): number {
  let [low, high] = [0, rising.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (rising[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}
