/** The elevation at which a correction is evaluated. */
import { SaltError } from "../../errors.ts";
import { horizontalOf, missingFrom } from "../axes/directions.ts";
import { type RowHeader, rowLabel } from "../row.ts";
import type { Warn } from "../rows.ts";

/** In this time the elevation changes by at most about a degree. */
const BRIEF_S = 300;

/**
 * In degrees, up to 90: the recorded one, or if that is missing or zero, one computed from the time, site and
 * direction. `need` names the correction in messages.
 */
export function elevationOf(header: RowHeader, need: string, warn: Warn): number {
  if ((header.averaged?.rowCount ?? 1) > 1 && !(header.durationS <= BRIEF_S)) {
    warn(`In an average, ${need} is applied at the elevation of the first integration. Apply it before averaging.`);
  }
  const isRecorded = header.elevationDeg > 0 && header.elevationDeg < 180;
  const elevationDeg = isRecorded ? header.elevationDeg : horizontalOf(header)?.elevationDeg;
  if (elevationDeg === undefined) {
    throw new SaltError(
      `${need} needs the elevation, and ${rowLabel(header)} has none, nor a valid ${missingFrom(header)} to compute it from. ` +
        `Leave out ${need}, or that scan.`,
    );
  }
  if (elevationDeg <= 0) {
    throw new SaltError(
      `${need} needs the elevation, and by its time and direction ${rowLabel(header)} was not above the horizon ` +
        `(${elevationDeg.toFixed(1)} degrees). Leave out ${need}, or that scan.`,
    );
  }
  return Math.min(elevationDeg, 180 - elevationDeg);
}
