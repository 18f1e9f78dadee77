/** Finding the lines that a baseline must leave out. */
import { type FoundLine, findLines, type LineFinderOptions } from "../lines/find-lines.ts";
import type { ChannelRange } from "../lines/usable-channels.ts";

const MAX_SEARCHES = 6;
/** A change of the baseline that is under this many times the rms makes no difference to the finder. */
const SETTLED = 5;
const COMPARED_CHANNELS = 64;

export interface Fitting<Fit> {
  /** The data less the latest fit, with NaN where they are not to be searched. */
  residual(): Float32Array;
  fitWithout(lines: readonly ChannelRange[]): Fit;
}

/**
 * Search the residual of a rough fit, fit without the lines, and do so again while that moves the baseline. The finder
 * then never meets the baseline itself, however far that stands above the noise.
 */
export function fitAroundLines<Fit extends { readonly rms: number }>(
  { residual, fitWithout }: Fitting<Fit>,
  finder: LineFinderOptions,
): Fit {
  let searched = residual();
  for (let search = 1; ; search++) {
    const before = sampled(searched);
    const found = findLines(searched, finder);
    // The strongest line has bent the rough fit, so the others may be only its ripples.
    const lines = search === 1 && found.length > 1 ? [found.reduce(stronger)] : found;
    const fit = fitWithout(lines);
    searched = residual();
    const hasMoved = sampled(searched).some((value, k) => Math.abs(value - before[k]) > SETTLED * fit.rms);
    if ((!hasMoved && lines === found) || search === MAX_SEARCHES) return fit;
  }
}

function stronger(a: FoundLine, b: FoundLine): FoundLine {
  return Math.abs(b.peak) > Math.abs(a.peak) ? b : a;
}

function sampled(values: Float32Array): number[] {
  const step = (values.length - 1) / (COMPARED_CHANNELS - 1);
  return Array.from({ length: COMPARED_CHANNELS }, (_, k) => values[Math.round(k * step)]);
}
