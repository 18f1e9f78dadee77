/** Finding the lines that a baseline must leave out. */
import { SaltFitError } from "../../errors.ts";
import { FOUR_LN_2 } from "../../numeric/profiles.ts";
import { type FoundLine, findLines, type LineFinderOptions } from "../lines/find-lines.ts";
import { measureNoise } from "../lines/noise.ts";
import { type ChannelRange, roundingOf, searchedValues } from "../lines/usable-channels.ts";
import type { Basis } from "./basis.ts";
import { findSwallowedLine, type SwallowedLine } from "./swallowed-line.ts";

const MAX_SEARCHES = 6;
/** A change of the baseline that is under this many times the rms makes no difference to the finder. */
const SETTLED = 5;
const COMPARED_CHANNELS = 64;
/** Ratios of rms that chance does not bring about. */
const CLEARLY_MORE = 1.1;
const MAX_WIDENINGS = 3;
/** A broad line is masked as far out as it has this share of a channel's noise. */
const FAINT = 0.2;

interface Fit {
  /** 1 in the channels that were fitted. */
  readonly mask: Uint8Array;
  readonly rms: number;
  readonly basis: Basis;
}

export interface Fitting<Result extends Fit> {
  /** With NaN where they are not to be searched. */
  readonly data: Float32Array;
  /** Those data less the latest fit, which at first is a rough one to all of them. */
  residual(): Float32Array;
  fitWithout(lines: readonly ChannelRange[]): Result;
}

/** What a fit has left besides noise. */
export interface Leftover {
  /** A channel's noise, as its neighbours show it. */
  readonly sigma: number;
  /** The fit's rms over that. It is near 1 if nothing else is left. */
  readonly rmsPerNoise: number;
  readonly swallowed: SwallowedLine | undefined;
}

interface Outcome<Result> {
  readonly fit: Result;
  readonly lines: readonly ChannelRange[];
  readonly leftover: Leftover;
}

/**
 * The search starts from the residual of the rough fit, so that the height of the baseline does not matter. That fit
 * can swallow a very broad line, so if more than noise is left, searches from other starts are tried too.
 */
export function fitAroundLines<Result extends Fit>(
  fitting: Fitting<Result>,
  options: LineFinderOptions,
): Outcome<Result> {
  const { data, residual, fitWithout } = fitting;
  const finder = { leastNoise: roundingOf(data), ...options };
  const outcomeOf = (fit: Result, lines: readonly ChannelRange[]): Outcome<Result> => ({
    fit,
    lines,
    leftover: leftoverOf(fitting, fit, lines),
  });
  const searchFrom = (start: Float32Array): Outcome<Result> => outcomeOf(...settle(fitting, start, finder));
  let best = searchFrom(residual());
  if (!(best.leftover.rmsPerNoise > CLEARLY_MORE || best.leftover.swallowed)) return best;
  if (best.leftover.rmsPerNoise > CLEARLY_MORE) {
    const other = unlessUnfit(() => searchFrom(data));
    if (other && CLEARLY_MORE * other.fit.rms < best.fit.rms) best = other;
  }
  const without = (swallowed: SwallowedLine, { lines, leftover }: Outcome<Result>): Outcome<Result> => {
    const reach = reachOf(swallowed, leftover.sigma, data.length);
    const widened = [reach, ...lines];
    const fit = fitWithout(widened);
    // A hump in which the finder has seen nothing may well be baseline, so the finder must confirm it.
    const isSeen = lines.some(({ first, last }) => first <= swallowed.centre && swallowed.centre <= last);
    return isSeen ? outcomeOf(fit, widened) : searchFrom(residual());
  };
  for (let round = 0; round < MAX_WIDENINGS; round++) {
    const { swallowed } = best.leftover;
    if (!swallowed) break;
    const other = unlessUnfit(() => without(swallowed, best));
    if (!other || other.leftover.rmsPerNoise > CLEARLY_MORE) break;
    if ((other.leftover.swallowed?.shift ?? 0) >= swallowed.shift) break;
    best = other;
  }
  return { ...best, fit: fitWithout(best.lines) };
}

/** Of the latest fit, which left out `lines`. */
export function leftoverOf(fitting: Fitting<Fit>, { mask, rms, basis }: Fit, lines: readonly ChannelRange[]): Leftover {
  const residual = fitting.residual();
  const fitted = searchedValues(residual, [0, 0], mask);
  const noise = measureNoise(fitted, roundingOf(fitting.data));
  const sigma = Math.sqrt(noise.variance);
  return { sigma, rmsPerNoise: rms / sigma, swallowed: findSwallowedLine({ residual, fitted, lines, basis, noise }) };
}

function reachOf({ peak, centre, fwhm }: SwallowedLine, sigma: number, channels: number): ChannelRange {
  const reach = fwhm * Math.sqrt(Math.max(1, Math.log(Math.abs(peak) / (FAINT * sigma))) / FOUR_LN_2);
  return { first: Math.max(0, Math.ceil(centre - reach)), last: Math.min(channels - 1, Math.floor(centre + reach)) };
}

/** Undefined if the mask leaves too little for a fit. */
function unlessUnfit<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SaltFitError) return undefined;
    throw error;
  }
}

/** Search, fit without the lines, and search the residual again for as long as that moves the baseline. */
function settle<Result extends Fit>(
  { residual, fitWithout }: Fitting<Result>,
  start: Float32Array,
  finder: LineFinderOptions,
): [Result, readonly FoundLine[]] {
  for (let search = 1, searched = start; ; search++) {
    const before = sampled(searched);
    const found = findLines(searched, finder);
    // The strongest line has bent the rough fit, so the others may be only its ripples.
    const lines = search === 1 && found.length > 1 ? [found.reduce(stronger)] : found;
    const fit = fitWithout(lines);
    searched = residual();
    const hasMoved = sampled(searched).some((value, k) => Math.abs(value - before[k]) > SETTLED * fit.rms);
    if ((!hasMoved && lines === found) || search === MAX_SEARCHES) return [fit, lines];
  }
}

function stronger(a: FoundLine, b: FoundLine): FoundLine {
  return Math.abs(b.peak) > Math.abs(a.peak) ? b : a;
}

function sampled(values: Float32Array): number[] {
  const step = (values.length - 1) / (COMPARED_CHANNELS - 1);
  return Array.from({ length: COMPARED_CHANNELS }, (_, k) => values[Math.round(k * step)]);
}
