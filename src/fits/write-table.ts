/** Streams the rows of a binary table to a file. */
import { SaltFormatError } from "../errors.ts";
import type { ByteSink } from "../files/safe-write.ts";
import { blankCell, type CellInput, encodeCell } from "./cells.ts";
import { type Column, type ColumnSpec, findColumn, isNumeric, MAX_COLUMNS, parseColumns } from "./columns.ts";
import { paddingAfter, product } from "./hdu.ts";
import { Header } from "./header.ts";
import { copyBytes } from "./numbers.ts";
import type { BinaryTable, TableRow } from "./read-table.ts";
import { headerBytes } from "./write-header.ts";
import { writeImages } from "./write-image.ts";

const BUFFER_BYTES = 2 ** 20;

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
  readonly #blankRow: Buffer;
  readonly #buffer: Buffer;
  #rowStart = 0;
  #rowCount = 0;

  constructor(sink: ByteSink, table: { readonly columns: readonly ColumnSpec[]; readonly header?: Header }) {
    this.#sink = sink;
    this.#structure = tableStructure(table.columns);
    this.#carried = table.header?.copy() ?? new Header();
    this.columns = parseColumns("The table to be written", this.#structure);
    const rowBytes = this.columns.reduce((total, column) => total + column.width, 0);
    this.#structure.set("NAXIS1", rowBytes);
    this.#blankRow = Buffer.alloc(rowBytes);
    for (const column of this.columns) blankCell(column, this.#blankRow, column.offset);
    this.#buffer = Buffer.alloc(BUFFER_BYTES + rowBytes);
    this.#buffer.set(this.#blankRow);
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

  /** A quick `set` for one column, which encodes a value only if it differs from the last. */
  setter(column: Column): (value: string | number) => void {
    const encoded = Buffer.alloc(column.width);
    let last: string | number | undefined;
    return (value) => {
      if (!Object.is(value, last)) encodeCell(column, value, encoded, 0);
      last = value;
      copyBytes(encoded, 0, this.#buffer, this.#rowStart + column.offset, encoded.length);
    };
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
      for (const { from, to, width } of runs) copyBytes(row.bytes, from, this.#buffer, this.#rowStart + to, width);
      for (const [input, output] of others) {
        if (!storedAlike(input, output, table.cellLength(row, input))) this.set(output, table.cell(row, input));
        else this.#buffer.set(table.cellBytes(row, input), this.#rowStart + output.offset);
      }
    };
  }

  endRow(): void {
    this.#rowCount++;
    this.#rowStart += this.#blankRow.length;
    if (this.#rowStart > BUFFER_BYTES) this.#flush();
    this.#buffer.set(this.#blankRow, this.#rowStart);
  }

  /** Set the named cells and end the row. */
  writeRow(cells: Readonly<Record<string, CellInput>>): void {
    for (const [name, value] of Object.entries(cells)) this.set(this.column(name), value);
    this.endRow();
  }

  finish(): void {
    this.#flush();
    this.#sink.write(Buffer.alloc(paddingAfter(this.#rowCount * this.#blankRow.length)));
    this.#sink.rewrite(this.#headerStart, headerBytes(this.#structure.set("NAXIS2", this.#rowCount), this.#carried));
  }

  #flush(): void {
    this.#sink.write(this.#buffer.subarray(0, this.#rowStart));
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
