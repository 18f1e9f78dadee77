/** Reads a binary table by rows, in any order, and holds no more of it than a small window. */
import { SaltFormatError } from "../errors.ts";
import type { ByteSource } from "../files/byte-source.ts";
import { type Cell, decodeCell, decodeString, numberReader } from "./cells.ts";
import { type Column, findColumn, holdsSingles, isNumeric, parseColumns, storedBytes } from "./columns.ts";
import { countKeyword, damaged, type Hdu } from "./hdu.ts";
import type { Header } from "./header.ts";
import { type FloatArray, numbersOf, plainBytesOf, readNumbers, swapBytes, valueBytes } from "./numbers.ts";
import { ReadAhead, SHORT_READ_BYTES } from "./read-ahead.ts";
import { newRow, type TableRow } from "./row-pages.ts";

/** Some of a cell's values; `first` is 0-based. */
export interface VectorSlice {
  readonly first?: number;
  readonly count?: number;
}

const SMALL_CELL_BYTES = 256;
const WINDOW_BYTES = 2 ** 16;
const KEPT_BYTES = 2 ** 22;
const MAX_CELL_BYTES = 2 ** 28;
const LIMITED_CELLS = `cells within the limit of ${MAX_CELL_BYTES} bytes`;

/** The first rows of the last table of long rows to be started. Each would cost a system call to read again. */
let kept: { readonly table: BinaryTable; readonly rows: TableRow[] } | undefined;

export class BinaryTable {
  readonly path: string;
  readonly header: Header;
  readonly columns: readonly Column[];
  readonly rowCount: number;
  readonly #source: ByteSource;
  readonly #hdu: Hdu;
  readonly #rowReader: ReadAhead;
  /** For rows taken in order. One read gets the last small cells of a long row and the first of the next. */
  readonly #walkReader: ReadAhead;
  readonly #heapReader: ReadAhead;
  readonly #heapOffset: number;
  /** The stretches of a row that hold small cells. */
  readonly #runs: { offset: number; width: number; packedAt: number }[] = [];
  readonly #packedAt: (number | undefined)[];
  readonly #held = new WeakMap<TableRow, Map<number, Buffer>>();
  readonly #longest = new Map<number, number>();
  #packedBytes = 0;
  #nextRow = -1;

  constructor(source: ByteSource, hdu: Hdu) {
    checkIsTable(source.path, hdu);
    const [rowBytes, rowCount] = hdu.shape;
    this.path = source.path;
    this.header = hdu.header;
    this.rowCount = rowCount;
    this.columns = parseColumns(source.path, hdu.header);
    const columnBytes = this.columns.reduce((total, column) => total + column.width, 0);
    if (columnBytes !== rowBytes) {
      throw damaged(
        source.path,
        `the columns of HDU ${hdu.index} take ${columnBytes} bytes, but NAXIS1 is ${rowBytes}`,
      );
    }
    this.#source = source;
    this.#hdu = hdu;
    const isShort = rowBytes <= SHORT_READ_BYTES;
    this.#rowReader = new ReadAhead(source, isShort ? WINDOW_BYTES : 0);
    this.#heapReader = new ReadAhead(source, WINDOW_BYTES);
    this.#heapOffset = Math.max(rowBytes * rowCount, countKeyword(source.path, hdu.header, "THEAP", 0));
    this.#packedAt = this.columns.map((column) => (column.width <= SMALL_CELL_BYTES ? this.#pack(column) : undefined));
    this.#walkReader = isShort ? this.#rowReader : new ReadAhead(source, this.#packedBytes);
  }

  /** The length of a row's small cells, end to end. */
  get packedBytes(): number {
    return this.#packedBytes;
  }

  /** The column of this name, in any letter case. */
  column(name: string): Column | undefined {
    return findColumn(this.columns, name);
  }

  /** Read a row's small cells. Those over 256 bytes wait until they are asked for. */
  row(index: number): TableRow {
    return (kept?.table === this && kept.rows[index]) || this.#readRow(index);
  }

  /** A quick `row`, and `vectorInto` for the whole of one cell. */
  vectorReader(column: Column): (index: number, target: Float32Array) => TableRow {
    const isDirect = holdsSingles(column);
    const readRaw = this.rawReader(column);
    let last: { target: Float32Array; bytes: Uint8Array } | undefined;
    return (index, target) => {
      const fits = target.length === column.repeat;
      if (readRaw && fits && !(kept?.table === this && index < kept.rows.length)) {
        if (last?.target !== target) last = { target, bytes: plainBytesOf(target) };
        const row = readRaw(index, last.bytes);
        swapBytes(last.bytes, 4);
        return row;
      }
      const row = this.row(index);
      const isRead = isDirect && fits && this.#rowReader.fewSinglesInto(target, this.#rowStart(index) + column.offset);
      if (!isRead) this.vectorInto(row, column, target);
      return row;
    };
  }

  /**
   * If a column of singles is the only large one of long rows, one read gets a row and the bytes of that cell, as they
   * are stored. `target` must be as wide as the cell.
   */
  rawReader(column: Column): ((index: number, target: Uint8Array) => TableRow) | undefined {
    const rowBytes = this.#hdu.shape[0];
    const isRest = rowBytes > SHORT_READ_BYTES && column.width === rowBytes - this.#packedBytes;
    if (!isRest || !holdsSingles(column)) return undefined;
    const small = new Uint8Array(this.#packedBytes);
    const parts: Uint8Array[] = [small.subarray(0, column.offset), small, small.subarray(column.offset)];
    return (index, target) => {
      parts[1] = target;
      this.#source.readParts(parts, this.#rowStart(index));
      const row = newRow(index, small.length);
      row.page.bytes.set(small, row.start);
      return row;
    };
  }

  /** Read these large and heap cells of a row now, so that they can be had after the file is closed. */
  hold(row: TableRow, columns: readonly Column[]): void {
    const large = columns.filter((column) => this.packedOffset(column) === undefined);
    if (large.length === 0) return;
    for (const column of large) this.longestCell(column);
    this.#held.set(row, new Map(large.map((column) => [column.index, this.cellBytes(row, column)])));
  }

  /** The greatest count of values in any cell of a column, and at least 1. */
  longestCell(column: Column): number {
    let length = column.heap ? this.#longest.get(column.index) : Math.max(1, column.repeat);
    if (length !== undefined) return length;
    length = 1;
    for (let row = 0; row < this.rowCount; row++) length = Math.max(length, this.cellLength(this.row(row), column));
    this.#longest.set(column.index, length);
    return length;
  }

  /** Where a column's values lie from `TableRow.start`; undefined for a large or heap column. */
  packedOffset(column: Column): number | undefined {
    return column.heap ? undefined : this.#packedAt[column.index];
  }

  /** A quick reader of a numeric column's first value. A blank or empty cell gives NaN. */
  numberDecoder(column: Column): (row: TableRow) => number {
    this.#need(column, isNumeric(column), "numbers");
    const at = this.packedOffset(column);
    const read = numberReader(column);
    if (at !== undefined && column.repeat > 0) return (row) => read(row.page.numbers, row.start + at);
    return (row) => (this.cellLength(row, column) > 0 ? read(numbersOf(this.cellBytes(row, column)), 0) : Number.NaN);
  }

  /** A quick reader of a text column, which decodes a cell only if it differs from the last. */
  stringDecoder(column: Column): (row: TableRow) => string {
    this.#need(column, column.type === "A", "text");
    const at = this.packedOffset(column);
    if (at === undefined) return (row) => decodeString(this.cellBytes(row, column));
    const { width } = column;
    let last: { row: TableRow; text: string } | undefined;
    return (row) => {
      if (last && agree(row, last.row, at, width)) return last.text;
      last = { row, text: decodeString(row.page.bytes, row.start + at, row.start + at + width) };
      return last.text;
    };
  }

  /** The value of a cell of any type. */
  cell(row: TableRow, column: Column): Cell {
    return decodeCell(column, this.cellBytes(row, column), this.cellLength(row, column));
  }

  /** The count of values in a cell, which varies by row in a heap column. */
  cellLength(row: TableRow, column: Column): number {
    return column.heap ? this.#locate(row, column).count : column.repeat;
  }

  /** A cell's values as they are stored, in the row or on the heap. */
  cellBytes(row: TableRow, column: Column): Buffer {
    const at = this.packedOffset(column);
    if (at !== undefined) return row.page.bytes.subarray(row.start + at, row.start + at + column.width);
    const held = this.#held.get(row)?.get(column.index);
    if (held) return held;
    const { reader, position, count } = this.#locate(row, column);
    const bytes = Buffer.allocUnsafe(storedBytes(column.type, count));
    reader.readInto(bytes, position);
    return bytes;
  }

  /** The physical values of a numeric cell, or of a slice of it, with NaN for blanks. */
  vector(row: TableRow, column: Column, { first = 0, count }: VectorSlice = {}): Float32Array {
    const available = this.#numberCount(row, column);
    this.#checkSlice(column, first, count ?? available - first, available);
    const values = new Float32Array(count ?? available - first);
    this.vectorInto(row, column, values, first);
    return values;
  }

  /** As `vector`, but fills all of the caller's array, from the value `first` on. */
  vectorInto(row: TableRow, column: Column, target: FloatArray, first = 0): void {
    this.#checkSlice(column, first, target.length, this.#numberCount(row, column));
    const { reader, position } = this.#locate(row, column);
    readNumbers(reader, position + first * valueBytes(column.bitpix), column, target);
  }

  #readRow(index: number): TableRow {
    const start = this.#rowStart(index);
    const row = newRow(index, this.#packedBytes);
    const reader = index === this.#nextRow ? this.#walkReader : this.#rowReader;
    this.#nextRow = index + 1;
    for (const { offset, width, packedAt } of this.#runs) {
      reader.copyInto(row.page.bytes, row.start + packedAt, width, start + offset);
    }
    if (index === 0 && this.#walkReader !== this.#rowReader) kept = { table: this, rows: [] };
    if (kept?.table === this && kept.rows.length === index && index * (this.#packedBytes + 256) < KEPT_BYTES)
      kept.rows.push(row);
    return row;
  }

  #numberCount(row: TableRow, column: Column): number {
    this.#need(column, isNumeric(column), "numbers");
    return storedBytes(column.type, this.cellLength(row, column)) / valueBytes(column.bitpix);
  }

  #checkSlice(column: Column, first: number, count: number, available: number): void {
    if (Number.isInteger(first) && first >= 0 && count >= 0 && first + count <= available) return;
    throw damaged(
      this.path,
      `a ${column.name} cell has ${available} values, but ${count} are needed from value ${first}`,
    );
  }

  #locate(row: TableRow, column: Column): { reader: ReadAhead; position: number; count: number } {
    const at = this.#packedAt[column.index];
    if (!column.heap || at === undefined) {
      this.#need(column, column.width <= MAX_CELL_BYTES, LIMITED_CELLS);
      return { reader: this.#rowReader, position: this.#rowStart(row.index) + column.offset, count: column.repeat };
    }
    const [{ numbers }, from] = [row.page, row.start + at];
    const word = (index: number): number =>
      column.heap === "P" ? numbers.getUint32(from + 4 * index) : Number(numbers.getBigUint64(from + 8 * index));
    const count = word(0);
    const start = count > 0 ? this.#heapOffset + word(1) : 0;
    const bytes = storedBytes(column.type, count);
    if (start + bytes > this.#hdu.dataBytes) {
      throw damaged(this.path, `${column.name} in row ${row.index} points beyond the table's heap`);
    }
    this.#need(column, bytes <= MAX_CELL_BYTES, LIMITED_CELLS);
    return { reader: this.#heapReader, position: this.#hdu.dataStart + start, count };
  }

  #rowStart(index: number): number {
    if (!(Number.isInteger(index) && index >= 0 && index < this.rowCount)) {
      throw new SaltFormatError(`${this.path} has no row ${index}: the table has ${this.rowCount}, counted from 0.`);
    }
    return this.#hdu.dataStart + index * this.#hdu.shape[0];
  }

  #pack({ offset, width }: Column): number {
    const packedAt = this.#packedBytes;
    const last = this.#runs.at(-1);
    if (last && last.offset + last.width === offset) last.width += width;
    else this.#runs.push({ offset, width, packedAt });
    this.#packedBytes += width;
    return packedAt;
  }

  #need(column: Column, holds: boolean, what: string): void {
    if (holds) return;
    throw new SaltFormatError(
      `${this.path}: column ${column.name} (${column.repeat}${column.type}) does not hold ${what}.`,
    );
  }
}

/** Refuse an HDU whose shape is not that of a table. */
export function checkTableShape(path: string, { index, bitpix, shape }: Hdu): void {
  if (bitpix !== 8 || shape.length !== 2 || (shape[0] === 0 && shape[1] > 0)) {
    throw damaged(path, `the table in HDU ${index} has BITPIX ${bitpix} and shape [${shape.join(", ")}]`);
  }
}

function checkIsTable(path: string, hdu: Hdu): void {
  if (hdu.header.boolean("ZTABLE")) {
    throw new SaltFormatError(`${path} holds a tile-compressed table in HDU ${hdu.index}. Run funpack on it first.`);
  }
  if (hdu.kind !== "binary-table") throw new SaltFormatError(`${path} has no binary table in HDU ${hdu.index}.`);
  checkTableShape(path, hdu);
}

function agree(a: TableRow, b: TableRow, offset: number, width: number): boolean {
  const ours = a.page.bytes;
  const theirs = b.page.bytes;
  for (let at = offset; at < offset + width; at++) if (ours[a.start + at] !== theirs[b.start + at]) return false;
  return true;
}
