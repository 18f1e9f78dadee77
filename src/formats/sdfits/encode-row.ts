/** Puts rows into an output table: the input's cells as they were, and over them whatever has changed since. */
import { type Column, type ColumnSpec, findColumn, isNumeric } from "../../fits/columns.ts";
import type { BinaryTable, TableRow } from "../../fits/read-table.ts";
import type { TableWriter } from "../../fits/write-table.ts";
import type { FrequencyAxis, Row, RowHeader } from "../../spectra/row.ts";
import { type Carried, type CarriedCells, carriedBy, type Origin } from "../spectra-file.ts";
import { isModelled, MODELLED, STAND_INS, type Value } from "./columns.ts";
import { coverageText } from "./coverage-text.ts";
import { carriedKeywords, isOnHeap, keptColumns } from "./table-plan.ts";

/** One part of filling the open row. */
type Step = (header: RowHeader, carried: Carried | undefined) => void;

export function rowEncoder(writer: TableWriter): (row: Row) => void {
  const [data, flags, coverage] = ["DATA", "FLAGS", "RL_COVERAGE"].map((name) => findColumn(writer.columns, name));
  const plainSteps = stepsFor(writer, undefined);
  const stepsByOrigin = new WeakMap<Origin, Step[]>();
  const stepsOf = (carried: Carried): Step[] => {
    const steps = stepsByOrigin.get(carried.origin) ?? stepsFor(writer, carried);
    stepsByOrigin.set(carried.origin, steps);
    return steps;
  };
  return (row) => {
    const carried = carriedBy(row.header);
    for (const step of carried ? stepsOf(carried) : plainSteps) step(row.header, carried);
    if (data) writer.set(data, row.data);
    if (flags && row.flags) writer.set(flags, row.flags);
    if (coverage) writer.set(coverage, coverageText(row.coverage));
    writer.endRow();
  };
}

function stepsFor(writer: TableWriter, first: Carried | undefined): Step[] {
  const kept = first ? keptColumns(first, writer.column("DATA").repeat) : [];
  const copied = kept.filter((column) => isCopied(column, findColumn(writer.columns, column.name)));
  const copiedNames = new Set(copied.map(({ name }) => name.toUpperCase()));
  const steps = [...standInSteps(writer, first?.origin, copiedNames), ...modelledSteps(writer, copiedNames)];
  if (!first) return steps;
  const copy = cellCopier(writer, first.origin.table, copied);
  return [(_, carried) => carried && copy(carried.cells), ...steps, ...spurSteps(writer, first.origin.table)];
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
    const keyword = keywords?.get(name) ?? origin?.primary?.get(name);
    const value =
      keyword === undefined ? STAND_INS[name] : () => (typeof keyword === "boolean" ? String(keyword) : keyword);
    if (!value) return [];
    const set = setterOfWhatFits(writer, column);
    return [(header) => set(value(header))];
  });
}

function setterOfWhatFits(writer: TableWriter, column: Column): (value: Value) => void {
  const set = writer.setter(column);
  if (column.type === "A") return (value) => set(String(value).slice(0, column.width));
  const holdsNumber = column.repeat === 1 && isNumeric(column);
  return (value) => {
    if (!holdsNumber || typeof value !== "number") return;
    if (column.bitpix < 0 || (Number.isInteger(value) && column.bitpix > 8)) set(value);
  };
}

function modelledSteps(writer: TableWriter, copied: ReadonlySet<string>): Step[] {
  return MODELLED.flatMap(({ names, values }): Step[] => {
    if (!findColumn(writer.columns, names[0])) return [];
    const setters = names.map((name) => writer.setter(writer.column(name)));
    const isCarried = names.every((name) => copied.has(name));
    return [
      (header, carried) => {
        const now = values(header);
        if (isCarried && carried && sameValues(now, values(carried.asRead))) return;
        for (let at = 0; at < setters.length; at++) setters[at](now[at]);
      },
    ];
  });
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
  const [setPixel, setSpacing] = [pixel, spacing].map(({ name }) => setterOfWhatFits(writer, writer.column(name)));
  const step: Step = ({ axis }, carried) => {
    if (!carried || !("row" in carried.cells) || sameChannels(axis, carried.asRead.axis)) return;
    const old = carried.asRead.axis;
    const scale = old.frame === axis.frame ? old.stepHz / axis.stepHz : Number.NaN;
    const shift = (old.referenceHz - axis.referenceHz) / axis.stepHz;
    const channel = axis.referenceChannel + shift + (readPixel(carried.cells.row) - 1 - old.referenceChannel) * scale;
    setPixel(channel + 1);
    setSpacing(readSpacing(carried.cells.row) * scale);
  };
  return [step];
}

function sameChannels(one: FrequencyAxis, other: FrequencyAxis): boolean {
  return (["referenceChannel", "referenceHz", "stepHz", "frame"] as const).every((key) => one[key] === other[key]);
}
