/** Puts rows into an output table: the input's cells as they were, and over them whatever has changed since. */
import { type Column, type ColumnSpec, findColumn, isNumeric } from "../../fits/columns.ts";
import type { BinaryTable } from "../../fits/read-table.ts";
import type { TableRow } from "../../fits/row-pages.ts";
import type { TableWriter } from "../../fits/write-table.ts";
import type { FrequencyAxis, RawRow, Row, RowHeader } from "../../spectra/row.ts";
import { type Carried, type CarriedCells, carriedBy, type Origin } from "../spectra-file.ts";
import { FIXED_STAND_INS, isModelled, MODELLED, type ModelledColumns, STAND_INS, type Value } from "./columns.ts";
import { coverageText } from "./coverage-text.ts";
import { bitsOf, differingParts } from "./header-changes.ts";
import { carriedKeywords, isOnHeap, keptColumns } from "./table-plan.ts";

/** One part of filling the open row. What it sets stays for later rows, unless their copied cells overwrite it. */
interface Step {
  /** The parts of a header on which it depends, as bits. */
  readonly parts: number;
  /** Whether its cells are copied from the input, so that it has only to put in what has changed since the reading. */
  readonly amends: boolean;
  run(header: RowHeader, carried: Carried | undefined): void;
}

/** How the rows of one origin are written. */
interface Recipe {
  readonly copy?: (cells: CarriedCells) => void;
  readonly steps: readonly Step[];
}

export function rowEncoder(writer: TableWriter): (row: Row | RawRow) => void {
  const data = writer.column("DATA");
  const setData = writer.vectorSetter(data);
  const [flags, coverage] = ["FLAGS", "RL_COVERAGE"].map((name) => findColumn(writer.columns, name));
  const encodeHeader = headerEncoder(writer);
  return (row) => {
    encodeHeader(row.header);
    if (!("bytes" in row)) setData(row.data);
    else if (row.bytes !== writer.cellBytes(data)) writer.cellBytes(data).set(row.bytes);
    if (flags && row.flags) writer.set(flags, row.flags);
    if (coverage) writer.set(coverage, coverageText(row.coverage));
    writer.endRow();
  };
}

/** A step runs only if a part that it depends on has changed. */
function headerEncoder(writer: TableWriter): (header: RowHeader) => void {
  const recipes = new WeakMap<Origin | TableWriter, Recipe>();
  let recipe: Recipe | undefined;
  let last: RowHeader | undefined;
  /** The steps that the last row's changes called for. The next row mostly has the same. */
  let due: { sinceRead?: number; sinceLast?: number; steps: readonly Step[] } = { steps: [] };
  return (header) => {
    const carried = carriedBy(header);
    if (last && carriedBy(last)?.origin !== carried?.origin) {
      writer.forget();
      [recipe, last] = [undefined, undefined];
    }
    if (!recipe) {
      recipe = recipes.get(carried?.origin ?? writer) ?? recipeFor(writer, carried);
      recipes.set(carried?.origin ?? writer, recipe);
    }
    if (carried) recipe.copy?.(carried.cells);
    const sinceRead = carried ? differingParts(header, carried.asRead) : 0;
    const sinceLast = last ? differingParts(header, last) : 0;
    if (!last || sinceRead !== due.sinceRead || sinceLast !== due.sinceLast) {
      const steps = recipe.steps.filter(({ amends, parts }) =>
        amends ? parts & sinceRead : !last || parts & sinceLast,
      );
      due = { sinceRead, sinceLast: last ? sinceLast : undefined, steps };
    }
    for (const step of due.steps) step.run(header, carried);
    last = header;
  };
}

function recipeFor(writer: TableWriter, first: Carried | undefined): Recipe {
  const kept = first ? keptColumns(first, writer.column("DATA").repeat) : [];
  const copied = kept.filter((column) => isCopied(column, findColumn(writer.columns, column.name)));
  const copiedNames = new Set(copied.map(({ name }) => name.toUpperCase()));
  const modelled = MODELLED.filter(({ names }) => findColumn(writer.columns, names[0]));
  const isWhole = ({ names }: ModelledColumns): boolean => names.every((name) => copiedNames.has(name));
  // Columns that say one thing together are copied together or not at all.
  const rewritten = new Set(modelled.filter((group) => !isWhole(group)).flatMap(({ names }) => names));
  const steps = [
    ...standInSteps(writer, first?.origin, copiedNames),
    ...modelled.map((group) => modelledStep(writer, group, isWhole(group))),
  ];
  if (!first) return { steps };
  const { table } = first.origin;
  const wanted = copied.filter(({ name }) => !rewritten.has(name.toUpperCase()));
  return { copy: cellCopier(writer, table, wanted), steps: [...steps, ...spurSteps(writer, table)] };
}

/** A modelled column is copied only if the input has it in the standard form. ringline's own are always written. */
function isCopied(input: ColumnSpec, output: Column | undefined): boolean {
  if (!output || !isModelled(input.name)) return output !== undefined;
  if (output.name.startsWith("RL_") || isOnHeap(input) || input.type !== output.type) return false;
  return input.type === "A" || (input.repeat === 1 && (!input.unit || input.unit === output.unit));
}

function cellCopier(
  writer: TableWriter,
  table: BinaryTable | undefined,
  columns: readonly ColumnSpec[],
): (cells: CarriedCells) => void {
  const stored = columns.filter((column): column is Column => "offset" in column);
  const ragged = stored.filter((column) => column.heap && column.type !== "A");
  const copy =
    table &&
    writer.copier(
      table,
      stored.filter((column) => !ragged.includes(column)),
    );
  const outputs = columns.map(({ name }) => writer.column(name));
  return (cells) => {
    if ("values" in cells) {
      for (const [at, { name }] of columns.entries()) writer.set(outputs[at], cells.values[name]);
    } else if (table) {
      copy?.(cells.row);
      for (const column of ragged) copyPadded(writer, table, cells.row, column);
    }
  };
}

/** An array from the heap goes into a cell that is long enough for the longest. */
function copyPadded(writer: TableWriter, table: BinaryTable, row: TableRow, input: Column): void {
  const output = writer.column(input.name);
  const cell = table.cell(row, input);
  if (typeof cell !== "object" || cell === null) return;
  const length = output.repeat * ("CM".includes(output.type) ? 2 : 1);
  const blank = output.bitpix < 0 || output.blank !== undefined || !isNumeric(output) ? null : output.zero;
  writer.set(
    output,
    Array.from({ length }, (_, at) => cell[at] ?? blank),
  );
}

/** A column that the input lacks takes the input's keyword of that name, or else a stand-in. */
function standInSteps(writer: TableWriter, origin: Origin | undefined, copied: ReadonlySet<string>): Step[] {
  const keywords = origin && carriedKeywords(origin.keywords);
  return writer.columns.flatMap((column): Step[] => {
    const name = column.name.toUpperCase();
    if (isModelled(name) || copied.has(name)) return [];
    const given = keywords?.get(name) ?? origin?.primary?.get(name) ?? FIXED_STAND_INS[name];
    const fixed = typeof given === "boolean" ? String(given) : given;
    if (fixed !== undefined) return [{ parts: 0, amends: false, run: () => keepWhatFits(writer, column, fixed) }];
    return STAND_INS.filter(({ names }) => names[0] === name).map(({ parts, value }) => ({
      parts: bitsOf(parts),
      amends: false,
      run: (header) => keepWhatFits(writer, column, value(header)),
    }));
  });
}

function keepWhatFits(writer: TableWriter, column: Column, value: Value): void {
  const holdsNumber = column.repeat === 1 && isNumeric(column) && typeof value === "number";
  const fits = holdsNumber && (column.bitpix < 0 || (Number.isInteger(value) && column.bitpix > 8));
  if (column.type === "A") writer.keep(column, String(value).slice(0, column.width));
  else writer.keep(column, fits ? value : undefined);
}

function modelledStep(writer: TableWriter, { names, parts, values }: ModelledColumns, amends: boolean): Step {
  const columns = names.map((name) => writer.column(name));
  return {
    parts: bitsOf(parts),
    amends,
    run(header, carried): void {
      const now = values(header);
      if (amends && carried && sameValues(now, values(carried.asRead))) return;
      for (let at = 0; at < columns.length; at++) writer.keep(columns[at], now[at]);
    },
  };
}

function sameValues(a: readonly Value[], b: readonly Value[]): boolean {
  for (let at = 0; at < a.length; at++) if (!Object.is(a[at], b[at])) return false;
  return true;
}

/** VSPRPIX and VSPDELT place the spurs of VEGAS in 1-based channels, so they move with the axis. */
function spurSteps(writer: TableWriter, table: BinaryTable | undefined): Step[] {
  const [pixel, spacing] = [table?.column("VSPRPIX"), table?.column("VSPDELT")];
  if (!table || pixel?.type !== "D" || spacing?.type !== "D") return [];
  const [readPixel, readSpacing] = [table.numberDecoder(pixel), table.numberDecoder(spacing)];
  const [newPixel, newSpacing] = [writer.column(pixel.name), writer.column(spacing.name)];
  const run: Step["run"] = ({ axis }, carried) => {
    if (!carried || !("row" in carried.cells) || sameChannels(axis, carried.asRead.axis)) return;
    const old = carried.asRead.axis;
    const scale = old.frame === axis.frame ? old.stepHz / axis.stepHz : Number.NaN;
    const shift = (old.referenceHz - axis.referenceHz) / axis.stepHz;
    const channel = axis.referenceChannel + shift + (readPixel(carried.cells.row) - 1 - old.referenceChannel) * scale;
    keepWhatFits(writer, newPixel, channel + 1);
    keepWhatFits(writer, newSpacing, readSpacing(carried.cells.row) * scale);
  };
  return [{ parts: bitsOf(["axis"]), amends: true, run }];
}

function sameChannels(one: FrequencyAxis, other: FrequencyAxis): boolean {
  return (["referenceChannel", "referenceHz", "stepHz", "frame"] as const).every((key) => one[key] === other[key]);
}
