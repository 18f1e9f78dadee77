/** Checks that the rows of one average belong together. */
import { SaltError } from "../../errors.ts";
import type { FrequencyAxis, RowHeader } from "../row.ts";
import type { Warn } from "../rows.ts";
import { hasPhysicalUnit, isDiodeOn, isNod, isSignalPhase, positionOf } from "../switching.ts";

/** A function that compares each header that it is given with `first`, and warns of each kind of doubt once. */
export function agreementWith(first: RowHeader, warn: Warn): (header: RowHeader) => void {
  const subject = `${first.source || "the source"} in IF ${first.ifNumber}`;
  let mixed: string | undefined;
  let misaligned = false;
  return (header) => {
    if (header.fluxUnit !== first.fluxUnit) {
      throw new SaltError(
        `Spectra of ${subject} in "${first.fluxUnit}" and in "${header.fluxUnit}" cannot be averaged together. ` +
          "Calibrate them all, convert them with fluxunit, or select one kind.",
      );
    }
    if (!mixed) {
      mixed = mixedStates(first, header);
      if (mixed) warn(`Raw spectra ${mixed} are averaged together. To calibrate them first, use sdcal's calmode.`);
    }
    if (!misaligned && channelsApart(first.axis, header.axis) > 0.5) {
      misaligned = true;
      warn(
        `The frequency axes of ${subject} differ by over half a channel, and the average does not align them, ` +
          "so lines may be smeared. Select scans whose axes agree.",
      );
    }
  };
}

function mixedStates(a: RowHeader, b: RowHeader): string | undefined {
  if (isSignalPhase(a) !== isSignalPhase(b)) return "of both phases of frequency switching";
  if (a.switching?.mode !== b.switching?.mode && (positionOf(a) === "off") !== (positionOf(b) === "off")) {
    return "on and off the source";
  }
  if (a.switching?.step !== b.switching?.step && isNod(a) && !hasPhysicalUnit(a)) return "of both positions of a nod";
  return isDiodeOn(a) === isDiodeOn(b) ? undefined : "with the noise diode on and off";
}

/** The larger of the differences at the two ends of the band, in channels of `a`. */
function channelsApart(a: FrequencyAxis, b: FrequencyAxis): number {
  const apartHz = (channel: number): number =>
    a.referenceHz +
    (channel - a.referenceChannel) * a.stepHz -
    (b.referenceHz + (channel - b.referenceChannel) * b.stepHz);
  return Math.max(Math.abs(apartHz(0)), Math.abs(apartHz(a.channels - 1))) / Math.abs(a.stepHz);
}
