/** Finds the autocorrelations of one antenna in a MeasurementSet, and numbers their spectra. */
import { SaltError, SaltFormatError } from "../../errors.ts";
import { KeyTable } from "../../spectra/groups.ts";
import type { Warn } from "../../spectra/rows.ts";
import type { Table } from "../casacore/read-table.ts";
import type { Setup } from "./setups.ts";

export interface RowIndex {
  readonly antenna: number;
  /** The rows of the main table that are used. */
  readonly rows: Uint32Array;
  /** For each of those, the number of its first spectrum; and then the count of all. */
  readonly firstSpectra: Float64Array;
}

const MAX_LISTED = 20;

/** `wanted` is an antenna's name or number. Without it, the first that has autocorrelations is taken. */
export function indexRows(
  main: Table,
  setupOf: (id: number) => Setup,
  wanted: string | undefined,
  warn: Warn,
): RowIndex {
  const [first, second, feed, otherFeed] = ["ANTENNA1", "ANTENNA2", "FEED1", "FEED2"].map((name) => main.column(name));
  // Real data cannot be a correlation between two feeds.
  const isOneFeed = (row: number): boolean => main.has("FLOAT_DATA") || feed.number(row) === otherFeed.number(row);
  const antennas = new Int32Array(main.rowCount);
  const counts = new Map<number, number>();
  for (let row = 0; row < main.rowCount; row++) {
    const antenna = first.number(row);
    antennas[row] = antenna === second.number(row) && isOneFeed(row) ? antenna : -1;
    if (antennas[row] >= 0) counts.set(antenna, (counts.get(antenna) ?? 0) + 1);
  }
  const present = [...counts.keys()].sort((a, b) => a - b);
  const antenna = chooseAntenna(main, present, wanted, warn);
  if (antennas.includes(-1)) warn(`${main.path} also holds cross-correlations, which are left out.`);
  const rows = new Uint32Array(counts.get(antenna) ?? 0);
  const firstSpectra = new Float64Array(rows.length + 1);
  const descriptions = main.column("DATA_DESC_ID");
  for (let row = 0, at = 0; at < rows.length; row++) {
    if (antennas[row] !== antenna) continue;
    firstSpectra[at + 1] = firstSpectra[at] + setupOf(descriptions.number(row)).products.length;
    rows[at++] = row;
  }
  return { antenna, rows, firstSpectra };
}

function chooseAntenna(main: Table, present: readonly number[], wanted: string | undefined, warn: Warn): number {
  if (present.length === 0) {
    throw new SaltFormatError(
      `${main.path} holds no autocorrelations, and so no single-dish spectra. Reduce cross-correlations with a program for interferometers.`,
    );
  }
  const names = main.subtable("ANTENNA").column("NAME");
  const listed = present.slice(0, MAX_LISTED).map((number) => `${number} (${names.text(number)})`);
  const choices = listed.join(", ") + (present.length > MAX_LISTED ? ", ..." : "");
  if (wanted === undefined) {
    if (present.length > 1)
      warn(`${main.path} has the antennas ${choices}. Only the first is read; antenna chooses another.`);
    return present[0];
  }
  const isWanted = (name: string): boolean => name.toUpperCase() === wanted.toUpperCase();
  const found =
    present.find((number) => String(number) === wanted) ??
    present.find(
      (number) => isWanted(names.text(number)) || (present.length === 1 && isWanted(telescopeOf(main, number))),
    );
  if (found !== undefined) return found;
  throw new SaltError(`${main.path} has no autocorrelations for antenna=${wanted}. Its antennas are ${choices}.`);
}

export function telescopeOf(main: Table, antenna: number): string {
  const observations = main.subtable("OBSERVATION");
  const name = observations.rowCount > 0 ? observations.column("TELESCOPE_NAME").text(0) : "";
  return name || main.subtable("ANTENNA").column("NAME").text(antenna);
}

/** Counts the integrations of each scan, apart for each feed, set-up and kind of state. */
export function countCycles(main: Table, rows: Uint32Array, kindOfState: (row: number) => string): Uint32Array {
  const columns = ["OBSERVATION_ID", "SCAN_NUMBER", "FEED1", "DATA_DESC_ID"].map((name) => main.column(name));
  const series = new KeyTable();
  const counts: number[] = [];
  return rows.map((row) => {
    const number = series.add([...columns.map((column) => column.number(row)), kindOfState(row)]);
    counts[number] = (counts[number] ?? -1) + 1;
    return counts[number];
  });
}
