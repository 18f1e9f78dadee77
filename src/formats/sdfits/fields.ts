/** The fields of an SDFITS table: columns, or keywords that stand in for columns with one value. */
import { type Column, isNumeric } from "../../fits/columns.ts";
import type { Header } from "../../fits/header.ts";
import type { BinaryTable } from "../../fits/read-table.ts";
import type { TableRow } from "../../fits/row-pages.ts";
import { unescaped } from "../history-cards.ts";

export type Field<T> = (row: TableRow) => T;

const [TRUE_LETTERS, FALSE_LETTERS] = ["Tt", "Ff"].map((letters) => [...Buffer.from(letters)]);

/** Where several names are given, the first that the table has counts. */
export class Fields {
  #watched: Column[] | undefined;

  constructor(
    readonly table: BinaryTable,
    private readonly primary: Header,
  ) {}

  has(name: string): boolean {
    return this.table.column(name) !== undefined || this.#keywords(name) !== undefined;
  }

  /** What `make` gives, and the columns that are read by the fields which it asks for. */
  watching<T>(make: () => T): { made: T; columns: Column[] } {
    const outer = this.#watched;
    const columns: Column[] = [];
    this.#watched = columns;
    try {
      return { made: make(), columns };
    } finally {
      this.#watched = outer;
      outer?.push(...columns);
    }
  }

  /** NaN if it is missing. */
  number(...names: string[]): Field<number> {
    const name = names.find((each) => this.has(each)) ?? names[0];
    const column = this.#column(name);
    if (column) return this.table.numberDecoder(column);
    const value = this.#keywords(name)?.number(name) ?? Number.NaN;
    return () => value;
  }

  /** A whole number counted from 0, in a file that counts from `first`; 0 if it is missing. */
  index(first: number, ...names: string[]): Field<number> {
    const read = this.number(...names);
    return (row) => Math.max(0, (Math.round(read(row)) - first) | 0);
  }

  /** A number that a row may give for each of its polarisations. */
  numberFor(name: string): (row: TableRow, product: number) => number {
    const column = this.#column(name);
    const first = this.number(name);
    if (!column || (column.repeat === 1 && !column.heap)) return first;
    return (row, product) => {
      const values = this.table.cell(row, column);
      return values instanceof Float64Array && product < values.length ? values[product] : first(row);
    };
  }

  /** Empty if it is missing. */
  text(...names: string[]): Field<string> {
    const name = names.find((each) => this.has(each)) ?? names[0];
    const column = this.#column(name);
    if (column?.type === "A") return parsed(this.table.stringDecoder(column), (text) => unescaped(text.trim()));
    const value = this.keyword(name);
    return () => value;
  }

  /** Written as T and F, as a logical, or as 1 and 0. */
  truth(name: string, fallback: boolean): Field<boolean> {
    const column = this.#column(name);
    if (!column) {
      const value = this.#keywords(name)?.get(name) ?? fallback;
      return () => value === true || value === "T" || value === 1;
    }
    if (isNumeric(column)) return (row) => Number(this.table.cell(row, column)) > 0;
    const at = column.width > 0 ? this.table.packedOffset(column) : undefined;
    return (row) => {
      const letter = at === undefined ? this.table.cellBytes(row, column)[0] : row.page.bytes[row.start + at];
      return TRUE_LETTERS.includes(letter) || (fallback && !FALSE_LETTERS.includes(letter));
    };
  }

  keyword(name: string): string {
    return unescaped(this.#keywords(name)?.string(name)?.trim() ?? "");
  }

  #column(name: string): Column | undefined {
    const column = this.table.column(name);
    if (column) this.#watched?.push(column);
    return column;
  }

  #keywords(name: string): Header | undefined {
    return [this.table.header, this.primary].find((header) => header.get(name) !== undefined);
  }
}

/** A field whose text seldom changes from row to row, parsed only when it does. */
export function parsed<T>(text: Field<string>, parse: (text: string) => T): Field<T> {
  let last: { text: string; value: T } | undefined;
  return (row) => {
    const now = text(row);
    if (last?.text !== now) last = { text: now, value: parse(now) };
    return last.value;
  };
}
