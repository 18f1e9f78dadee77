/** Correcting for absorption in the atmosphere. */
import { SaltError } from "../../errors.ts";
import { horizontalOf, missingFrom, RADIANS_PER_DEGREE } from "../axes/directions.ts";
import { ifNumbersOf, valueForIf } from "../axes/view.ts";
import { type RowHeader, rowLabel } from "../row.ts";
import type { Rows, Warn } from "../rows.ts";
import { scaleRows } from "./scale.ts";

export interface OpacityOptions {
  /** At the zenith: one for all rows, or one for each IF in rising order. */
  readonly tau: readonly number[];
  /** The IFs that a list is for, if not just those of the rows. */
  readonly ifNumbers?: readonly number[];
  readonly warn: Warn;
}

/** Below this, 1 / sin(elevation) overstates the path through the air by more than a tenth. */
const LOW_ELEVATION_DEG = 5;

/** Multiply spectra and Tsys by exp(τ / sin elevation). */
export function correctOpacity(rows: Rows, { tau, ifNumbers, warn }: OpacityOptions): Rows {
  if (tau.every((value) => value === 0)) return rows;
  const tauOf = valueForIf("tau", tau, () => ifNumbers ?? ifNumbersOf(rows));
  return scaleRows(rows, (header) => {
    const depth = tauOf(header.ifNumber) ?? 0;
    const factor = depth === 0 ? 1 : Math.exp(depth / Math.sin(elevationOf(header, warn) * RADIANS_PER_DEGREE));
    return { factor, fluxUnit: header.fluxUnit, scalesTsys: true };
  });
}

/** In degrees: the recorded one, or if that is missing or zero, one computed from the time, site and direction. */
function elevationOf(header: RowHeader, warn: Warn): number {
  const isRecorded = header.elevationDeg > 0 && header.elevationDeg < 180;
  const elevationDeg = isRecorded ? header.elevationDeg : horizontalOf(header)?.elevationDeg;
  if (elevationDeg === undefined) {
    throw new SaltError(
      `tau needs the elevation, and ${rowLabel(header)} has none, nor a valid ${missingFrom(header)} to compute it from. ` +
        "Leave out tau, or that scan.",
    );
  }
  if (elevationDeg <= 0) {
    throw new SaltError(
      `tau needs the elevation, and by its time and direction ${rowLabel(header)} was not above the horizon ` +
        `(${elevationDeg.toFixed(1)} degrees). Leave out tau, or that scan.`,
    );
  }
  if (elevationDeg < LOW_ELEVATION_DEG) {
    warn(`Some spectra were taken below ${LOW_ELEVATION_DEG} degrees of elevation, where tau corrects them too much.`);
  }
  return elevationDeg;
}
