import { type Groups, groupValues } from "../../numeric/grouped.ts";
import { madSigmaInPlace } from "../../numeric/robust.ts";
import { type Scratch, withScratch } from "../../numeric/simd/machine.ts";
import { medianInPlace } from "../../numeric/statistics.ts";
import type { Samples } from "./blocks.ts";
import { blockCentre } from "./blocks.ts";
import type { Field } from "./field.ts";
import { type Geometry, squaredRadius } from "./geometry.ts";
import { sampleAnnulus } from "./samples.ts";

const FEWEST_IN_BIN = 8;
/** The error of a median over that of a mean, for normal noise: √(π/2). */
const MEDIAN_PENALTY = 1.2533;

/** The median brightness at each radius that has enough blocks, with its error. */
export interface RadialProfile {
  /** r², in pixels². */
  squares: number[];
  levels: number[];
  errors: number[];
}

/**
 * The profile of the whole field, in bins as wide as the blocks of `size` pixels that it is made from, `most` of them.
 */
export function radialProfile(field: Field, geometry: Geometry, size: number, most: number): RadialProfile {
  const { width, height } = field.frame;
  const outer = Math.hypot(Math.max(geometry.x, width - geometry.x), Math.max(geometry.y, height - geometry.y));
  const sampling = { size, most, suspectLevel: Number.POSITIVE_INFINITY };
  const binCount = Math.ceil((1.5 * outer) / size);
  return withScratch((scratch) => {
    const samples = sampleAnnulus(field, { centre: geometry, inner: 0, outer }, sampling, scratch);
    return profileOf(groupValues(samples.values, radialBins(samples, geometry, scratch), binCount, scratch), size);
  });
}

function profileOf({ values, starts }: Groups, size: number): RadialProfile {
  const profile: RadialProfile = { squares: [], levels: [], errors: [] };
  for (let bin = 0; bin + 1 < starts.length; bin++) {
    const count = starts[bin + 1] - starts[bin];
    if (count < FEWEST_IN_BIN) continue;
    const level = medianInPlace(values, starts[bin], starts[bin + 1]);
    profile.squares.push(((bin + 0.5) * size) ** 2);
    profile.levels.push(level);
    profile.errors.push(
      (MEDIAN_PENALTY * madSigmaInPlace(values, level, starts[bin], starts[bin + 1])) / Math.sqrt(count),
    );
  }
  return profile;
}

function radialBins(
  { columns, rows, size }: Samples,
  { x, y, stretch, shear }: Geometry,
  scratch: Scratch,
): Int32Array {
  const left = (blockCentre(0, size) - x) / size;
  const top = (blockCentre(0, size) - y) / size;
  const bins = scratch.integers(columns.length);
  for (let i = 0; i < bins.length; i++)
    bins[i] = Math.sqrt(squaredRadius(left + columns[i], top + rows[i], stretch, shear));
  return bins;
}
