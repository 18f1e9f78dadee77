/** Writes a casacore table and its subtables, a row at a time. */
import type { FolderSink } from "../../files/safe-folder.ts";
import { encodeDescription, type WrittenColumn } from "./description.ts";
import { type Keyword, type KeywordValue, keywordsOf } from "./keywords.ts";
import { type DataType, isComplex } from "./values.ts";
import { StandardWriter, type WrittenCell } from "./write-standard.ts";

/** A scalar, unless it has `axes` (-1 for any number) or a fixed `shape`. */
export interface ColumnPlan {
  readonly type: DataType;
  readonly axes?: number;
  readonly shape?: readonly number[];
  readonly keywords?: Readonly<Record<string, KeywordValue>>;
}

export type TablePlan = Readonly<Record<string, ColumnPlan>>;
/** A bare list has the column's fixed shape, or else one axis. */
export type CellValue = number | boolean | string | WrittenCell | WrittenCell["values"];

export class TableWriter<Plan extends TablePlan = TablePlan> {
  readonly #columns: WrittenColumn[];
  readonly #manager: StandardWriter;
  readonly #links: Record<string, Keyword> = {};

  /** `place` is the path of a subtable within `folder`, ending in a slash. */
  constructor(
    private readonly folder: FolderSink,
    plan: Plan,
    private readonly place = "",
  ) {
    this.#columns = Object.entries(plan).map(([name, { type, shape, axes = shape?.length ?? 0, keywords = {} }]) => {
      const direct = axes === 0 || shape !== undefined;
      return { name, type, axes, shape: axes === 0 ? [] : shape, direct, maxLength: 0, keywords: keywordsOf(keywords) };
    });
    this.#manager = new StandardWriter(
      this.#columns,
      folder.file(`${place}table.f0`),
      folder.file(`${place}table.f0i`),
    );
  }

  get rowCount(): number {
    return this.#manager.rowCount;
  }

  /** It must be finished too. */
  subtable<Sub extends TablePlan>(name: string, plan: Sub): TableWriter<Sub> {
    this.#links[name] = { type: "Table", path: `././${name}` };
    return new TableWriter(this.folder, plan, `${this.place}${name}/`);
  }

  /** A cell that is left out stays zero, empty or unfilled. Returns the row's number. */
  add(row: { readonly [Name in keyof Plan]?: CellValue }): number {
    this.#manager.add(this.#columns.map((column) => cellOf(column, row[column.name])));
    return this.rowCount - 1;
  }

  /** `kind` is the table's type in table.info. */
  finish(keywords: Readonly<Record<string, KeywordValue>> = {}, kind = ""): void {
    const manager = { type: "StandardStMan", columns: this.#columns, state: this.#manager.finish() };
    const description = encodeDescription(this.rowCount, keywordsOf({ ...keywords, ...this.#links }), manager);
    this.folder.file(`${this.place}table.info`).write(Buffer.from(`Type = ${kind}\nSubType = \n\n`));
    this.folder.file(`${this.place}table.dat`).write(description);
  }
}

function cellOf({ type, shape }: WrittenColumn, value: CellValue | undefined): WrittenCell | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string") return { shape: [], values: [value] };
  if (typeof value !== "object") return { shape: [], values: [Number(value)] };
  return "shape" in value ? value : { shape: shape ?? [value.length / (isComplex(type) ? 2 : 1)], values: value };
}
