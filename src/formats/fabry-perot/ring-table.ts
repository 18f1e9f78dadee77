/** PySALT's table of calibration rings: two comment lines, then nine columns. Its title line identifies the layout. */
import { SaltFormatError } from "../../errors.ts";
import type { OutputFile } from "../../files/safe-write.ts";
import { readTextTable } from "../../files/text-table.ts";
import { checkGrowingTable, fileCell, numberCell, saveGrowingTable } from "./growing-table.ts";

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

const FILE_COLUMN = 8;
const MOST_RINGS = 2000;
const ROW_OR_COMMENT = /^\s*(#|$|((nan|[-+]?[\d.]+(e[-+]?\d+)?)\s+){8}\S)/i;

/** A row as it was read, with its place among the table's rows, from 0, and its line in the file, from 1. */
export interface ReadRingRow extends RingRow {
  readonly orderOffset: number;
  readonly index: number;
  readonly line: number;
}

/** The rows that have a z. A time that is missing, or is PySALT's 99.999, is NaN. */
export function readRingTable(path: string): { rows: ReadRingRow[]; warnings: string[] } {
  const table = readTextTable(path, { textColumn: FILE_COLUMN });
  if (table.rowCount === 0 || table.columnCount <= FILE_COLUMN) {
    throw new SaltFormatError(
      `${path} has no rows of nine columns, so it is not a ring table. saltfpcalring writes one.`,
    );
  }
  if (table.rowCount > MOST_RINGS) {
    throw new SaltFormatError(
      `${path} has ${table.rowCount} rings, and the limit is ${MOST_RINGS}. Split it by night.`,
    );
  }
  const titles = RING_TABLE_TITLES.split(/\s+/).slice(1);
  if (titles.some((_, n) => ![-1, n].includes(titles.indexOf(table.nameOf(n).toLowerCase())))) {
    throw new SaltFormatError(`${path} has its columns in another order. Put them as ${titles.join(", ")}.`);
  }
  const [radius, error, xc, yc, z, ut, wave, dn] = Array.from({ length: FILE_COLUMN }, (_, n) => table.numbers(n));
  const warnings = [...table.warnings];
  const rows = table.texts(FILE_COLUMN).flatMap((file, index) => {
    const line = table.lineOf(index);
    const fault = (cause: string): SaltFormatError =>
      new SaltFormatError(`${path}, line ${line}: ${cause}. Correct the line, or start it with #.`);
    const unknown = Object.entries({ radius, xc, yc, z, wave }).find(([, column]) => Number.isNaN(column[index]));
    if (unknown) {
      warnings.push(`${path}, line ${line}: ${unknown[0]} is nan, so the ring of ${file} is left out.`);
      return [];
    }
    if (radius[index] <= 0 || wave[index] <= 0) throw fault("the radius and the wavelength must be positive");
    const orderOffset = dn[index] || 0;
    if (!Number.isInteger(orderOffset)) throw fault(`dn is ${orderOffset}, but orders differ by whole numbers`);
    const utHours = ut[index] >= 0 && ut[index] < 48 ? ut[index] % 24 : Number.NaN;
    const ring = { radius: radius[index], radiusError: error[index], xc: xc[index], yc: yc[index], z: z[index] };
    return [{ ...ring, utHours, waveAngstrom: wave[index], orderOffset, file, index, line }];
  });
  if (rows.length > 0) return { rows, warnings };
  throw new SaltFormatError(
    `Every row of ${path} has a nan, as in z when a frame lacks its etalon keywords. Fill them in.`,
  );
}

/** Refuse a file that `saveRingTable` would spoil. */
export function checkRingTable(output: OutputFile): void {
  checkGrowingTable(output, { name: "ring table", row: "nine columns", pattern: ROW_OR_COMMENT });
}

export function saveRingTable(output: OutputFile, comment: string, rows: readonly RingRow[]): void {
  saveGrowingTable(output, comment, RING_TABLE_TITLES, rows.map(ringLine));
}

/** Lengths get four decimals, or as many more as two digits of the error need. */
export function ringLine({ radius, radiusError, xc, yc, z, utHours, waveAngstrom, file }: RingRow): string {
  const decimals = Math.min(10, Math.max(4, 1 - Math.floor(Math.log10(radiusError))));
  const cells = [
    numberCell(radius, 9, decimals),
    numberCell(radiusError, 7, decimals),
    numberCell(xc, 9, decimals),
    numberCell(yc, 9, decimals),
    numberCell(z, 7, exactDecimals(z, 2)),
    numberCell(utHours, 8, 5),
    numberCell(waveAngstrom, 8, exactDecimals(waveAngstrom, 3)),
  ];
  return ` ${cells.join(" ")}  0 ${fileCell(file)}`;
}

function exactDecimals(value: number, least: number): number {
  let decimals = least;
  while (decimals < 8 && Number(value.toFixed(decimals)) !== value) decimals++;
  return decimals;
}
