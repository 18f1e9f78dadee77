/** Finding the lines that a baseline must leave out. */
import { SaltFitError } from "../../errors.ts";
import { type FoundLine, findLines, type LineFinderOptions } from "../lines/find-lines.ts";
import { measureNoise } from "../lines/noise.ts";
import { type ChannelRange, roundingOf, searchedValues } from "../lines/usable-channels.ts";

const MAX_SEARCHES = 6;
/** A change of the baseline that is under this many times the rms makes no difference to the finder. */
const SETTLED = 5;
const COMPARED_CHANNELS = 64;
/** Ratios of rms that chance does not bring about. */
const CLEARLY_MORE = 1.1;

interface Fit {
  /** 1 in the channels that were fitted. */
  readonly mask: Uint8Array;
  readonly rms: number;
}

export interface Fitting<Result extends Fit> {
  /** With NaN where they are not to be searched. */
  readonly data: Float32Array;
  /** Those data less the latest fit, which at first is a rough one to all of them. */
  residual(): Float32Array;
  fitWithout(lines: readonly ChannelRange[]): Result;
}

/**
 * The search starts from the residual of the rough fit, so that the height of the baseline does not matter. That fit
 * can swallow a very broad line, so if more than noise is left, a search that starts from the data is tried too.
 */
export function fitAroundLines<Result extends Fit>(fitting: Fitting<Result>, options: LineFinderOptions): Result {
  const finder = { leastNoise: roundingOf(fitting.data), ...options };
  const { fit, lines } = settle(fitting, fitting.residual(), finder);
  if (!(rmsPerNoise(fitting.residual(), fit, fitting.data) > CLEARLY_MORE)) return fit;
  try {
    const other = settle(fitting, fitting.data, finder).fit;
    if (CLEARLY_MORE * other.rms < fit.rms) return other;
  } catch (error) {
    if (!(error instanceof SaltFitError)) throw error;
  }
  return fitting.fitWithout(lines);
}

/** A fit's rms over the noise that neighbouring channels show. It is near 1 if nothing else is left of the `data`. */
export function rmsPerNoise(residual: Float32Array, { mask, rms }: Fit, data: Float32Array): number {
  return rms / Math.sqrt(measureNoise(searchedValues(residual, [0, 0], mask), roundingOf(data)).variance);
}

/** Search, fit without the lines, and search the residual again for as long as that moves the baseline. */
function settle<Result extends Fit>(
  { residual, fitWithout }: Fitting<Result>,
  start: Float32Array,
  finder: LineFinderOptions,
): { fit: Result; lines: readonly FoundLine[] } {
  for (let search = 1, searched = start; ; search++) {
    const before = sampled(searched);
    const found = findLines(searched, finder);
    // The strongest line has bent the rough fit, so the others may be only its ripples.
    const lines = search === 1 && found.length > 1 ? [found.reduce(stronger)] : found;
    const fit = fitWithout(lines);
    searched = residual();
    const hasMoved = sampled(searched).some((value, k) => Math.abs(value - before[k]) > SETTLED * fit.rms);
    if ((!hasMoved && lines === found) || search === MAX_SEARCHES) return { fit, lines };
  }
}

function stronger(a: FoundLine, b: FoundLine): FoundLine {
  return Math.abs(b.peak) > Math.abs(a.peak) ? b : a;
}

function sampled(values: Float32Array): number[] {
  const step = (values.length - 1) / (COMPARED_CHANNELS - 1);
  return Array.from({ length: COMPARED_CHANNELS }, (_, k) => values[Math.round(k * step)]);
}
