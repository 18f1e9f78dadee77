/** Checks that the rows of one average belong together. */
import { SaltError } from "../../errors.ts";
import { frequencyAt } from "../axes/abscissa.ts";
import { axisInFrame } from "../axes/frames.ts";
import type { FrequencyAxis, RowHeader, VelocityFrame } from "../row.ts";
import type { Warn } from "../rows.ts";
import { hasPhysicalUnit, isDiodeOn, isNod, isSignalPhase, positionOf } from "../switching.ts";

/** Within a minute and a hundredth of a degree, a frame's velocity changes by under 10 m/s. */
const STEADY = { days: 1 / 1440, degrees: 0.01, channels: 0.02 };

/** A function that compares each header that it is given with `first`, and warns of each kind of doubt once. */
export function agreementWith(first: RowHeader, warn: Warn): (header: RowHeader) => void {
  const subject = `${first.source || "the source"} in IF ${first.ifNumber}`;
  let mixed: string | undefined;
  let misaligned = false;
  let compared = first;
  let { switching } = first;
  if (first.polarisation === "Plinear" || first.polarisation === "Pangle") {
    warn("An average of Plinear or Pangle is biased. Average the Stokes products, and convert them afterwards.");
  }
  return (header) => {
    if (header.fluxUnit !== first.fluxUnit) {
      throw new SaltError(
        `Spectra of ${subject} in "${first.fluxUnit}" and in "${header.fluxUnit}" cannot be averaged together. ` +
          "Calibrate them all, convert them with fluxunit, or select one kind.",
      );
    }
    if (!mixed && header.switching !== switching) {
      switching = header.switching;
      mixed = mixedStates(first, header);
      if (mixed) warn(`Raw spectra ${mixed} are averaged together. To calibrate them first, use sdcal's calmode.`);
    }
    if (misaligned || !hasMoved(compared, header)) return;
    compared = header;
    const frame = misalignedIn(first, header);
    misaligned = frame !== undefined;
    if (misaligned) {
      warn(
        `The ${frame} frequency axes of ${subject} differ by over half a channel, so lines may be smeared in the ` +
          "average. Give align=yes, or run sdalign first.",
      );
    }
  };
}

/** The frame in which two rows' axes differ by over half a channel; undefined if they agree. */
export function misalignedIn(first: RowHeader, other: RowHeader): VelocityFrame | undefined {
  const [a, b] = comparableAxes(first, other);
  return a.frame !== b.frame || channelsApart(a, b) > 0.5 ? a.frame : undefined;
}

/** Frames are slow to compute, so a row is compared only if it may differ from the last that was. */
function hasMoved(a: RowHeader, b: RowHeader): boolean {
  return (
    (a.axis !== b.axis && (a.axis.frame !== b.axis.frame || channelsApart(a.axis, b.axis) > STEADY.channels)) ||
    Math.abs(a.timeMjd - b.timeMjd) > STEADY.days ||
    (a.direction !== b.direction && turnedDeg(a, b, "longitudeDeg") + turnedDeg(a, b, "latitudeDeg") > STEADY.degrees)
  );
}

function turnedDeg(a: RowHeader, b: RowHeader, angle: "longitudeDeg" | "latitudeDeg"): number {
  return Math.abs((a.direction?.[angle] ?? 0) - (b.direction?.[angle] ?? 0));
}

/** In the frame that the average will be shown in, where Doppler-tracked scans agree; failing that, as recorded. */
function comparableAxes(first: RowHeader, other: RowHeader): [FrequencyAxis, FrequencyAxis] {
  try {
    return [axisInFrame(first, first.view.frame), axisInFrame(other, first.view.frame)];
  } catch (error) {
    if (!(error instanceof SaltError)) throw error;
    return [first.axis, other.axis];
  }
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
  const apartHz = (channel: number): number => frequencyAt(a, channel) - frequencyAt(b, channel);
  return Math.max(Math.abs(apartHz(0)), Math.abs(apartHz(a.channels - 1))) / Math.abs(a.stepHz);
}
