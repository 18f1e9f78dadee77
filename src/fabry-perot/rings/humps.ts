/** The third stage: the peaks of the radial profile, each a ring to be tried. */
import { LinearLeastSquares } from "../../numeric/linear-least-squares.ts";
import { findPeaks } from "../../numeric/peaks.ts";
import type { Field } from "./field.ts";
import type { RadialProfile } from "./radial-profile.ts";

const SIGNIFICANCE = 4.5;
/** A peak must have at least this share of the profile's range. */
const LEAST_PROMINENCE = 0.01;
/** A rise to the end of the profile is a line if it is this share of the light there; a lesser one is vignetting. */
const LEAST_END_PROMINENCE = 0.2;
/** The profile is searched as it is, and then averaged over this many bins on each side. */
const SMOOTHINGS = [0, 3];

/** A spectral line as the profile shows it. Positions and widths are in r², in pixels². */
export interface Hump {
  square: number;
  width: number;
  height: number;
  base: number;
  /** It rises to the centre or to the edge of the field, so it is no ring; but its wing lies under the next one. */
  cutOff: boolean;
}

/** The FWHM along the radius, in pixels, of a line whose FWHM in r² is `width`. */
export function radialWidth(square: number, width: number): number {
  return Math.sqrt(square + width / 2) - Math.sqrt(Math.max(0, square - width / 2));
}

/** By rising radius. A faint ring on a steep background makes no peak until the slope is taken away. */
export function findHumps(profile: RadialProfile, { darkLevel, quantum }: Field): Hump[] {
  if (profile.levels.length < 5) return [];
  const floor = darkLevel ?? Math.min(0, ...profile.levels);
  const rounded = { ...profile, errors: profile.errors.map((error) => Math.max(error, quantum / Math.sqrt(12))) };
  const humps = humpsAbove(rounded, floor, 0);
  return humps.length > 0 ? humps : humpsAbove(rounded, floor, slopeOf(profile));
}

function slopeOf({ squares, levels }: RadialProfile): number {
  const line = new LinearLeastSquares(2);
  for (const [i, square] of squares.entries()) line.add([1, square], levels[i]);
  return line.solve().coefficients[1];
}

/** The humps of the profile less `slope` × r². */
function humpsAbove(profile: RadialProfile, floor: number, slope: number): Hump[] {
  const tilted = { ...profile, levels: profile.levels.map((level, i) => level - slope * profile.squares[i]) };
  const humps: Hump[] = [];
  for (const reach of SMOOTHINGS) {
    const smooth = smoothed(tilted, reach);
    const tops = significantPeaks(smooth, floor);
    for (const [n, top] of tops.entries()) {
      const hump = describe(smooth, top, tops[n - 1] ?? 0, tops[n + 1] ?? smooth.levels.length - 1);
      const known = (other: Hump): boolean =>
        Math.abs(other.square - hump.square) < Math.max(other.width, hump.width) / 2;
      if (reach === 0 || !humps.some(known)) humps.push({ ...hump, base: hump.base + slope * hump.square });
    }
  }
  return humps.sort((a, b) => a.square - b.square);
}

function smoothed({ squares, levels, errors }: RadialProfile, reach: number): RadialProfile {
  const smooth: RadialProfile = { squares, levels: [], errors: [] };
  for (let i = 0; i < levels.length; i++) {
    const first = Math.max(0, i - reach);
    const end = Math.min(levels.length, i + reach + 1);
    let sum = 0;
    let variance = 0;
    for (let j = first; j < end; j++) {
      sum += levels[j];
      variance += errors[j] * errors[j];
    }
    smooth.levels.push(sum / (end - first));
    smooth.errors.push(Math.sqrt(variance) / (end - first));
  }
  return smooth;
}

/** The indices of the peaks, and with them either end of the profile if it rises well above the nearest valley. */
function significantPeaks({ levels, errors }: RadialProfile, floor: number): number[] {
  const last = levels.length - 1;
  const least = LEAST_PROMINENCE * (Math.max(...levels) - Math.min(...levels));
  const stands = (top: number, col: number): boolean =>
    levels[top] - levels[col] > Math.max(least, SIGNIFICANCE * Math.hypot(errors[top], errors[col]));
  const tops = findPeaks(levels)
    .filter(({ index, col }) => stands(index, col))
    .map(({ index }) => index);
  if (tops.length === 0) return tops;
  const rises = (end: number, top: number): boolean => {
    const col = lowestBetween(levels, end, top);
    return stands(end, col) && levels[end] - levels[col] > LEAST_END_PROMINENCE * (levels[end] - floor);
  };
  return [...(rises(0, tops[0]) ? [0] : []), ...tops, ...(rises(last, tops[tops.length - 1]) ? [last] : [])];
}

function lowestBetween(levels: readonly number[], a: number, b: number): number {
  let lowest = a;
  for (let i = Math.min(a, b); i <= Math.max(a, b); i++) if (levels[i] < levels[lowest]) lowest = i;
  return lowest;
}

/** Height and width are taken from the deeper of the two valleys, since the other may be filled by a neighbour. */
function describe({ squares, levels }: RadialProfile, top: number, before: number, after: number): Hump {
  const valleys = [lowestBetween(levels, top, before), lowestBetween(levels, top, after)];
  const base = Math.min(...valleys.map((valley) => levels[valley]));
  const half = (levels[top] + base) / 2;
  const crossings = valleys
    .filter((valley) => levels[valley] < half)
    .map((valley) => {
      const step = Math.sign(valley - top);
      let i = top;
      while (levels[i + step] > half) i += step;
      return squares[i] + ((levels[i] - half) / (levels[i] - levels[i + step])) * (squares[i + step] - squares[i]);
    });
  const reaches = crossings.map((crossing) => Math.abs(crossing - squares[top]));
  const even = reaches.length === 2 && Math.max(...reaches) < 3 * Math.min(...reaches);
  return {
    square: even ? (crossings[0] + crossings[1]) / 2 : squares[top],
    width: even ? reaches[0] + reaches[1] : 2 * Math.min(...reaches),
    height: levels[top] - base,
    base,
    cutOff: top === 0 || top === levels.length - 1,
  };
}
