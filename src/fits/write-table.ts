/** Streams the rows of a binary table to a file. */
import { SaltFormatError } from "../errors.ts";
import type { ByteSink } from "../files/safe-write.ts";
import { FRESH, type Scratch } from "../numeric/simd/machine.ts";
import { blankCell, type CellInput, encodeCell } from "./cells.ts";
import {
  type Column,
  type ColumnSpec,
  findColumn,
  holdsSingles,
  isNumeric,
  MAX_COLUMNS,
  parseColumns,
} from "./columns.ts";
import { paddingAfter, product } from "./hdu.ts";
import { Header } from "./header.ts";
import { bytesOf, copyBytes, copyWords, plainBytesOf } from "./numbers.ts";
import type { BinaryTable } from "./read-table.ts";
import type { TableRow } from "./row-pages.ts";
import { headerBytes } from "./write-header.ts";
import { writeImages } from "./write-image.ts";

/** More would push the spectra out of the processor's cache. */
const BUFFER_BYTES = 2 ** 17;

export interface TableLayout {
  readonly columns: readonly ColumnSpec[];
  readonly header?: Header;
  /** A long column that is set in every row, and so need not be blanked first. */
  readonly alwaysSet?: string;
}

/**
 * Fill a row with `set` or a copier and close it with `endRow`; cells left out are blank. After `finish`, the sink
 * takes the next HDU. A table that would start a file is given an empty primary.
 */
export class TableWriter {
  readonly columns: readonly Column[];
  readonly #sink: ByteSink;
  readonly #structure: Header;
  readonly #carried: Header;
  readonly #headerStart: number;
  /** What each row starts as. */
  readonly #template: Buffer;
  /** The parts of the template before and after the column that is always set. */
  readonly #before: Buffer;
  readonly #after: Buffer;
  readonly #blanked: readonly Column[];
  readonly #buffer: Buffer;
  #rowStart = 0;
  #rowCount = 0;
  #lentCell: { column: Column; rowStart: number; bytes: Uint8Array } | undefined;

  /** Rows are gathered in `scratch`, where their bytes are turned fastest. */
  constructor(sink: ByteSink, table: TableLayout, scratch: Scratch = FRESH) {
    this.#sink = sink;
    this.#structure = tableStructure(table.columns);
    this.#carried = table.header?.copy() ?? new Header();
    this.columns = parseColumns("The table to be written", this.#structure);
    const rowBytes = this.columns.reduce((total, column) => total + column.width, 0);
    this.#structure.set("NAXIS1", rowBytes);
    const alwaysSet = table.alwaysSet === undefined ? undefined : this.column(table.alwaysSet);
    const { offset, width } = alwaysSet ?? { offset: rowBytes, width: 0 };
    this.#blanked = this.columns.filter((column) => column !== alwaysSet);
    this.#template = Buffer.alloc(rowBytes);
    this.#before = this.#template.subarray(0, offset);
    this.#after = this.#template.subarray(offset + width);
    this.#buffer = bytesOf(scratch.integers(Math.ceil((BUFFER_BYTES + rowBytes) / 4)));
    this.forget();
    if (sink.length === 0) writeImages(sink, [{}]);
    this.#headerStart = sink.length;
    sink.write(headerBytes(this.#structure, this.#carried));
  }

  /** The column of this name, in any letter case. */
  column(name: string): Column {
    const column = findColumn(this.columns, name);
    if (!column) throw new SaltFormatError(`The table being written has no column ${name}.`);
    return column;
  }

  /** Set a cell of the open row. A value that the column cannot hold is refused. */
  set(column: Column, value: CellInput): void {
    encodeCell(column, value, this.#buffer, this.#rowStart + column.offset);
  }

  /** The bytes of a cell of the open row, to be filled as the file keeps them. */
  cellBytes(column: Column): Uint8Array {
    const rowStart = this.#rowStart;
    if (this.#lentCell?.column !== column || this.#lentCell.rowStart !== rowStart) {
      this.#lentCell = { column, rowStart, bytes: plainBytesOf(this.#buffer, rowStart + column.offset, column.width) };
    }
    return this.#lentCell.bytes;
  }

  /** A quick `set` for a column of singles. */
  vectorSetter(column: Column): (values: Float32Array) => void {
    const isDirect = holdsSingles(column);
    let source: { values: Float32Array; bytes: Uint8Array } | undefined;
    return (values) => {
      if (!isDirect || values.length !== column.repeat) return this.set(column, values);
      if (source?.values !== values) source = { values, bytes: plainBytesOf(values) };
      copyWords(this.cellBytes(column), source.bytes);
    };
  }

  /** Set a cell of the open row and of all later ones; undefined is blank. */
  keep(column: Column, value: string | number | undefined): void {
    if (value === undefined) blankCell(column, this.#template, column.offset);
    else encodeCell(column, value, this.#template, column.offset);
    copyBytes(this.#template, column.offset, this.#buffer, this.#rowStart + column.offset, column.width);
  }

  /** Undo every `keep`, and blank the open row. */
  forget(): void {
    for (const column of this.#blanked) blankCell(column, this.#template, column.offset);
    this.#openRow();
  }

  /**
   * A function that copies the cells of `columns`, from a row of `table`, to the open row's columns of the same names.
   * Cells go byte for byte where both columns store them alike, and by value where they do not.
   */
  copier(table: BinaryTable, columns: readonly Column[] = table.columns): (row: TableRow) => void {
    const runs: { from: number; to: number; width: number }[] = [];
    const others: [Column, Column][] = [];
    for (const input of columns) {
      const output = this.column(input.name);
      const from = table.packedOffset(input);
      const last = runs.at(-1);
      if (from === undefined || !storedAlike(input, output, input.repeat)) others.push([input, output]);
      else if (last && last.from + last.width === from && last.to + last.width === output.offset)
        last.width += input.width;
      else runs.push({ from, to: output.offset, width: input.width });
    }
    return (row) => {
      for (const { from, to, width } of runs) {
        copyBytes(row.page.bytes, row.start + from, this.#buffer, this.#rowStart + to, width);
      }
      for (const [input, output] of others) {
        if (!storedAlike(input, output, table.cellLength(row, input))) this.set(output, table.cell(row, input));
        else this.#buffer.set(table.cellBytes(row, input), this.#rowStart + output.offset);
      }
    };
  }

  endRow(): void {
    this.#rowCount++;
    this.#rowStart += this.#template.length;
    if (this.#rowStart > BUFFER_BYTES) this.#flush();
    this.#openRow();
  }

  /** Set the named cells and end the row. */
  writeRow(cells: Readonly<Record<string, CellInput>>): void {
    for (const [name, value] of Object.entries(cells)) this.set(this.column(name), value);
    this.endRow();
  }

  finish(): void {
    this.#flush();
    this.#sink.write(Buffer.alloc(paddingAfter(this.#rowCount * this.#template.length)));
    this.#sink.rewrite(this.#headerStart, headerBytes(this.#structure.set("NAXIS2", this.#rowCount), this.#carried));
  }

  #openRow(): void {
    this.#buffer.set(this.#before, this.#rowStart);
    this.#buffer.set(this.#after, this.#rowStart + this.#template.length - this.#after.length);
  }

  #flush(): void {
    this.#sink.write(plainBytesOf(this.#buffer, 0, this.#rowStart));
    this.#rowStart = 0;
  }
}

function storedAlike(input: Column, output: Column, count: number): boolean {
  const sameNumbers = input.scale === output.scale && input.zero === output.zero && input.blank === output.blank;
  return input.type === output.type && count === output.repeat && sameNumbers;
}

function tableStructure(columns: readonly ColumnSpec[]): Header {
  if (columns.length > MAX_COLUMNS) throw new SaltFormatError(`A FITS table holds at most ${MAX_COLUMNS} columns.`);
  const header = Header.from({ XTENSION: "BINTABLE", BITPIX: 8, NAXIS: 2, NAXIS1: 0, NAXIS2: 0, PCOUNT: 0, GCOUNT: 1 });
  header.set("TFIELDS", columns.length);
  const names = new Set<string>();
  for (const [index, column] of columns.entries()) {
    if (names.has(column.name.toUpperCase())) throw new SaltFormatError(`Two columns are called ${column.name}.`);
    names.add(column.name.toUpperCase());
    describeColumn(header, index + 1, column);
  }
  return header;
}

function describeColumn(header: Header, number: number, column: ColumnSpec): void {
  const { name, type, repeat = 1, unit, dimensions, scale = 1, zero = 0, blank } = column;
  if (!Number.isInteger(repeat) || (dimensions && product(dimensions) > repeat)) {
    throw new SaltFormatError(`Column ${name} cannot have ${repeat} values and dimensions (${dimensions ?? repeat}).`);
  }
  header.set(`TTYPE${number}`, name).set(`TFORM${number}`, `${repeat}${type}`);
  if (unit) header.set(`TUNIT${number}`, unit);
  if (dimensions) header.set(`TDIM${number}`, `(${dimensions.join(",")})`);
  if (isNumeric(column) && scale !== 1) header.set(`TSCAL${number}`, scale);
  if (isNumeric(column) && zero !== 0) header.set(`TZERO${number}`, zero === 2 ** 63 ? BigInt(zero) : zero);
  if ("BIJK".includes(type) && blank !== undefined) header.set(`TNULL${number}`, blank);
}
