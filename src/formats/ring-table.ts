/** PySALT's table of calibration rings: two comment lines, then nine columns. Its title line identifies the layout. */
import { existsSync, readFileSync } from "node:fs";
import { SaltFormatError, SaltIOError } from "../errors.ts";
import { appendLines } from "../files/append.ts";
import { checkWritable, type OutputFile, writeText } from "../files/safe-write.ts";
import { fileAccess } from "../files/system-error.ts";
import { decodeText } from "../files/text.ts";

export const RING_TABLE_TITLES = "# radius   err     xc      yc      z      ut     wave   dn  file";

/** Lengths are pixels. What the header did not give is NaN. */
export interface RingRow {
  readonly radius: number;
  readonly radiusError: number;
  readonly xc: number;
  readonly yc: number;
  readonly z: number;
  readonly utHours: number;
  readonly waveAngstrom: number;
  readonly file: string;
}

const ROW_OR_COMMENT = /^\s*(#|$|((nan|[-+]?[\d.]+(e[-+]?\d+)?)\s+){8}\S)/i;

/** Refuse a file that `saveRingTable` would spoil. Unlike other outputs, a table that exists is extended. */
export function checkRingTable({ path, replace, flag }: OutputFile): void {
  checkWritable(path);
  if (!existsSync(path)) return;
  const bytes = fileAccess("read", path, () => readFileSync(path));
  // A wildcard that the shell expands can put an image where the table's name should be.
  if (/^(SIMPLE {2}=|.\x8b)/s.test(bytes.toString("latin1", 0, 9))) {
    throw new SaltIOError(
      `${path} is a FITS or gzip file, not a ring table. If the shell expanded a wildcard, quote it.`,
    );
  }
  if (replace) return;
  const remedy = `Choose another name, or give ${flag}=yes to replace it.`;
  if (bytes.includes(0))
    throw new SaltFormatError(`Rows cannot be added to ${path}: it is not ASCII or UTF-8 text. ${remedy}`);
  const stray = decodeText(bytes, path)
    .split("\n")
    .findIndex((line) => !ROW_OR_COMMENT.test(line));
  if (stray >= 0)
    throw new SaltFormatError(`${path} is not a ring table: line ${stray + 1} is not nine columns. ${remedy}`);
}

/** Add rows to a table, or replace it. With no rows nothing is touched. */
export function saveRingTable(output: OutputFile, comment: string, rows: readonly RingRow[]): void {
  if (rows.length === 0) return;
  const header = `#${comment.replace(/[\r\n]+/g, " ")}\n${RING_TABLE_TITLES}\n`;
  const lines = rows.map((row) => `${ringLine(row)}\n`).join("");
  if (output.replace) writeText(output, header + lines);
  else appendLines(output.path, header, lines);
}

/** Lengths get four decimals, or as many more as two digits of the error need. */
export function ringLine({ radius, radiusError, xc, yc, z, utHours, waveAngstrom, file }: RingRow): string {
  if (/[\r\n]/.test(file))
    throw new SaltIOError("A ring table cannot hold a file name with a line break. Rename the file.");
  const decimals = Math.min(10, Math.max(4, 1 - Math.floor(Math.log10(radiusError))));
  const cells = [
    cell(radius, 9, decimals),
    cell(radiusError, 7, decimals),
    cell(xc, 9, decimals),
    cell(yc, 9, decimals),
    cell(z, 7, exactDecimals(z, 2)),
    cell(utHours, 8, 5),
    cell(waveAngstrom, 8, exactDecimals(waveAngstrom, 3)),
  ];
  return ` ${cells.join(" ")}  0 ${file}`;
}

function cell(value: number, width: number, decimals: number): string {
  return (Number.isFinite(value) ? value.toFixed(decimals) : "nan").padStart(width);
}

function exactDecimals(value: number, least: number): number {
  let decimals = least;
  while (decimals < 8 && Number(value.toFixed(decimals)) !== value) decimals++;
  return decimals;
}
