/** Joining sets of rows into one. */
import { KeyTable } from "./groups.ts";
import type { RowHeader } from "./row.ts";
import { concatRows, eachHeader, mapHeaders, type Rows, type Warn } from "./rows.ts";

interface Merged {
  readonly rows: Rows;
  /** What was added to the scan numbers of each input that had to change, by the input's number from 0. */
  readonly scanShifts: ReadonlyMap<number, number>;
}

/**
 * The parts one after another. An input that repeats an earlier one's scan, in the same beam, IF and polarisation,
 * has its scans renumbered to follow all before it. So the banks of one observation keep their numbers.
 */
export function mergeRows(parts: readonly Rows[], { warn }: { readonly warn: Warn }): Merged {
  const joined = concatRows(withDistinctInputs(parts));
  const scanShifts = shiftsOf(joined);
  const units = new Set<string>();
  for (const { fluxUnit, polarisation } of eachHeader(joined)) if (polarisation !== "Pangle") units.add(fluxUnit);
  if (units.size > 1) {
    warn(
      `The merged spectra are in different units: "${[...units].join('", "')}". fluxunit converts between K and Jy.`,
    );
  }
  const rows = mapHeaders(joined, (header) => ({ ...header, scan: header.scan + (scanShifts.get(header.input) ?? 0) }));
  return { rows, scanShifts };
}

function withDistinctInputs(parts: readonly Rows[]): Rows[] {
  let count = 0;
  return parts.map((part, at) => {
    const before = count;
    if (at < parts.length - 1) for (const { input } of eachHeader(part)) count = Math.max(count, before + input + 1);
    return before === 0 ? part : mapHeaders(part, (header) => ({ ...header, input: before + header.input }));
  });
}

function shiftsOf(rows: Rows): Map<number, number> {
  const seriesByInput = new Map<number, number[][]>();
  const seen = new KeyTable();
  const seriesOf = ({ scan, beam, ifNumber, pol }: RowHeader): number[] => [scan, beam, ifNumber, pol];
  for (const header of eachHeader(rows)) {
    if (seen.size !== seen.add([header.input, ...seriesOf(header)])) continue;
    const series = seriesByInput.get(header.input) ?? [];
    series.push(seriesOf(header));
    seriesByInput.set(header.input, series);
  }

  const shifts = new Map<number, number>();
  const taken = new KeyTable();
  let highest = Number.NEGATIVE_INFINITY;
  for (const [input, series] of seriesByInput) {
    const lowest = series.reduce((least, [scan]) => Math.min(least, scan), Number.POSITIVE_INFINITY);
    const shift = series.some((key) => taken.find(key) >= 0) ? highest + 1 - lowest : 0;
    if (shift !== 0) shifts.set(input, shift);
    for (const [scan, ...rest] of series) {
      taken.add([scan + shift, ...rest]);
      highest = Math.max(highest, scan + shift);
    }
  }
  return shifts;
}
