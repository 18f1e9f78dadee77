/** Writes ringline's working format: Green Bank SDFITS, with further columns so that nothing is lost. */
import { type ByteSink, type OutputFile, writeSafely } from "../../files/safe-write.ts";
import { Header } from "../../fits/header.ts";
import { writeImages } from "../../fits/write-image.ts";
import { TableWriter } from "../../fits/write-table.ts";
import { type Scratch, withScratch } from "../../numeric/simd/machine.ts";
import type { Row, RowHeader } from "../../spectra/row.ts";
import type { Rows } from "../../spectra/rows.ts";
import { addHistory } from "../history-cards.ts";
import { carriedBy } from "../spectra-file.ts";
import { FORMAT_VERSION, TABLE_NAME } from "./columns.ts";
import { rowEncoder } from "./encode-row.ts";
import { flagFileBeside } from "./flag-file.ts";
import { carriedKeywords, planTables, type TablePlan } from "./table-plan.ts";

/** How much of a table is made before its columns are fixed, since flags, coverage and fits show only in finished rows. */
const LOOKAHEAD_CHANNELS = 2 ** 20;
const LOOKAHEAD_ROWS = 4096;
/** A row keeps the parsed header of its file in memory. */
const LOOKAHEAD_ORIGINS = 64;

export function writeSdfits(output: OutputFile, rows: Rows, history: readonly string[]): string[] {
  const { plans, inputCount } = planTables(rows);
  const primary = primaryHeader(rows.header(0))
    .set("RLROWS", rows.length, "spectra in this file")
    .set("RLTABLES", plans.length, "layouts in this file")
    .set("RLINPUTS", inputCount, "inputs that RL_INPUT tells apart");
  const oldFlags = flagFileBeside(output.path);
  if (oldFlags) primary.set("RLOLDFLG", oldFlags.checksum, "CRC-32 of a .flag file that no longer applies");
  const produce = (sink: ByteSink): void => {
    writeImages(sink, [{ header: addHistory(primary, history) }]);
    let tables = 0;
    for (const plan of plans) withScratch((scratch) => writeLayout(sink, rows, plan, scratch, () => ++tables));
  };
  const valueCount = plans.reduce((sum, { length, channels }) => sum + length * channels, 0);
  writeSafely(output, produce, { leastBytes: valueCount * Float32Array.BYTES_PER_ELEMENT });
  return [output.path];
}

function primaryHeader(first: RowHeader): Header {
  const header = carriedKeywords(carriedBy(first)?.origin.primary ?? new Header());
  return header
    .set("DATE", new Date().toISOString().slice(0, 19), "UTC when this file was written")
    .set("ORIGIN", header.get("ORIGIN") ?? "ringline")
    .set("TELESCOP", first.telescope)
    .set("RLFORMAT", FORMAT_VERSION, "version of ringline's SDFITS");
}

/** One table, unless a row beyond the look-ahead needs a column that none before it did. That starts another. */
function writeLayout(sink: ByteSink, rows: Rows, plan: TablePlan, scratch: Scratch, nextVersion: () => number): void {
  const ahead: (Row | undefined)[] = lookAhead(rows, plan);
  const aheadCount = ahead.length;
  const storage = scratch.singles(plan.channels);
  let writer = startTable(sink, plan, nextVersion(), scratch);
  let encode = rowEncoder(writer);
  let data = writer.column("DATA");
  let at = 0;
  for (const index of plan.indices()) {
    const row = ahead[at] ?? rows.rawRow?.(index, writer.cellBytes(data)) ?? rows.row(index, storage);
    if (at < aheadCount) ahead[at++] = undefined;
    else if (plan.widen(row, true)) {
      writer.finish();
      writer = startTable(sink, plan, nextVersion(), scratch);
      encode = rowEncoder(writer);
      data = writer.column("DATA");
    }
    encode(row);
  }
  writer.finish();
}

/** The first rows of a table, for which the plan has been widened. */
function lookAhead(rows: Rows, plan: TablePlan): Row[] {
  const count = Math.min(plan.length, LOOKAHEAD_ROWS, Math.ceil(LOOKAHEAD_CHANNELS / plan.channels));
  const origins = new Set<unknown>();
  const ahead: Row[] = [];
  for (const index of plan.indices()) {
    if (ahead.length === count || origins.size === LOOKAHEAD_ORIGINS) break;
    // Given storage, the operations upstream allocate nothing of their own.
    const row = rows.row(index, new Float32Array(plan.channels));
    origins.add(carriedBy(row.header)?.origin);
    ahead.push(row);
  }
  for (const row of ahead) plan.widen(row, ahead.length < plan.length);
  return ahead;
}

function startTable(sink: ByteSink, plan: TablePlan, version: number, scratch: Scratch): TableWriter {
  const own = { EXTNAME: TABLE_NAME, EXTVER: version, NMATRIX: 1, CTYPE4: "STOKES", RLFORMAT: FORMAT_VERSION };
  const header = Header.from(own).merge(plan.keywords());
  return new TableWriter(sink, { columns: plan.columns(), header, alwaysSet: "DATA" }, scratch);
}
