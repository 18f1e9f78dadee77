/** Chip gaps, found by having no noise: they are filled with a constant or interpolated from the chips on each side. */
import { medianInPlace } from "../numeric/statistics.ts";
import type { Blocks } from "./blocks.ts";
import type { Frame } from "./frame.ts";

/** How many pixels of each column or row are looked at. */
const PROBES = 40;
/** A pixel is smooth when its second difference is under this share of the usual one. */
const SMOOTH = 0.25;
const SMOOTH_SHARE = 0.9;
/** A wider smooth band is no gap, but a part of the frame that has little noise. */
const WIDEST_GAP = 1 / 8;

/** The columns of a frame, or its rows. */
interface Lines {
  count: number;
  length: number;
  /** The steps through the pixels to the next line, and along a line. */
  across: number;
  along: number;
}

/** Blank the blocks that a gap touches, whichever way it runs. */
export function blankChipGaps(frame: Frame, blocks: Blocks): void {
  const { width, height, pixels, size } = blocks;
  const columns = { count: frame.width, length: frame.height, across: 1, along: frame.width };
  const rows = { count: frame.height, length: frame.width, across: frame.width, along: 1 };
  for (const [first, last] of smoothBands(frame.pixels, columns)) {
    const end = Math.min(width, Math.floor(last / size) + 1);
    for (let row = 0; row < height; row++) {
      pixels.fill(Number.NaN, row * width + Math.floor(first / size), row * width + end);
    }
  }
  for (const [first, last] of smoothBands(frame.pixels, rows)) {
    pixels.fill(Number.NaN, Math.floor(first / size) * width, (Math.floor(last / size) + 1) * width);
  }
}

/** The first and last line of each gap. */
function smoothBands(pixels: Float32Array, lines: Lines): [number, number][] {
  if (lines.length < PROBES) return [];
  const roughness = secondDifferences(pixels, lines);
  const limit = SMOOTH * usualRoughness(roughness);
  const bands: [number, number][] = [];
  for (let line = 1, first = 0; line < lines.count; line++) {
    if (line < lines.count - 1 && isSmooth(roughness, line, limit)) continue;
    const inside = first > 0 && line < lines.count - 1;
    if (inside && line - first > 2 && line - first < WIDEST_GAP * lines.count) bands.push([first, line]);
    first = line;
  }
  return bands;
}

/** |left - 2 middle + right| across the lines, at `PROBES` places on each. */
function secondDifferences(pixels: Float32Array, { count, length, across, along }: Lines): Float32Array {
  const roughness = new Float32Array(count * PROBES);
  for (let probe = 0; probe < PROBES; probe++) {
    const start = Math.floor(((probe + 0.5) * length) / PROBES) * along;
    for (let line = 1, i = start + across; line < count - 1; line++, i += across) {
      roughness[line * PROBES + probe] = Math.abs(pixels[i - across] - 2 * pixels[i] + pixels[i + across]);
    }
  }
  return roughness;
}

function usualRoughness(roughness: Float32Array): number {
  const stride = 2 * Math.floor(roughness.length / 4000) + 1;
  const sample: number[] = [];
  for (let i = 0; i < roughness.length; i += stride) if (roughness[i] > 0) sample.push(roughness[i]);
  return medianInPlace(Float64Array.from(sample));
}

function isSmooth(roughness: Float32Array, line: number, limit: number): boolean {
  let rough = 0;
  let smooth = 0;
  for (let i = line * PROBES; i < (line + 1) * PROBES; i++) {
    if (roughness[i] <= limit) smooth++;
    else if (roughness[i] > limit && ++rough > (1 - SMOOTH_SHARE) * PROBES) return false;
  }
  return smooth >= PROBES / 4;
}
