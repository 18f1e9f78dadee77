/** Chip gaps, found by having no noise: they are filled with a constant or interpolated from the chips on each side. */
import { medianInPlace } from "../../numeric/statistics.ts";
import type { Frame } from "../frame.ts";
import { type Blocks, blankRectangle } from "./blocks.ts";

/** How many pixels of each column or row are looked at. */
const PROBES = 40;
/** A pixel is smooth when its second difference is under this share of the usual one. */
const SMOOTH = 0.25;
const MOST_ROUGH = 2;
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
  const block = (line: number): number => Math.floor(line / blocks.size);
  const columns = { count: frame.width, length: frame.height, across: 1, along: frame.width };
  const rows = { count: frame.height, length: frame.width, across: frame.width, along: 1 };
  for (const [first, last] of smoothBands(frame.pixels, columns))
    blankRectangle(blocks, block(first), block(last), 0, blocks.height);
  for (const [first, last] of smoothBands(frame.pixels, rows))
    blankRectangle(blocks, 0, blocks.width, block(first), block(last));
}

/** The first and last line of each gap. */
function smoothBands(pixels: Float32Array, lines: Lines): [number, number][] {
  if (lines.length < PROBES) return [];
  const limit = SMOOTH * usualRoughness(pixels, lines);
  const bands: [number, number][] = [];
  for (let line = 1, first = 0; line < lines.count - 1; line++) {
    if (isSmooth(pixels, lines, line, limit)) continue;
    if (first > 0 && line - first > 2 && line - first < WIDEST_GAP * lines.count) bands.push([first, line]);
    first = line;
  }
  return bands;
}

/** |left - 2 middle + right| across the lines. Probes that follow each other lie far apart along the line. */
function roughness(pixels: Float32Array, { length, across, along }: Lines, line: number, probe: number): number {
  const place = (((probe * 17 + PROBES / 2) % PROBES) * length) / PROBES;
  const i = line * across + (place | 0) * along;
  return Math.abs(pixels[i - across] - 2 * pixels[i] + pixels[i + across]);
}

function usualRoughness(pixels: Float32Array, lines: Lines): number {
  const sample = new Float64Array(lines.count);
  let count = 0;
  for (let line = 1; line < lines.count - 1; line++) {
    sample[count] = roughness(pixels, lines, line, line);
    if (sample[count] > 0) count++;
  }
  return medianInPlace(sample, 0, count);
}

function isSmooth(pixels: Float32Array, lines: Lines, line: number, limit: number): boolean {
  let rough = 0;
  let smooth = 0;
  for (let probe = 0; probe < PROBES && rough <= MOST_ROUGH; probe++) {
    const value = roughness(pixels, lines, line, probe);
    if (value <= limit) smooth++;
    else if (value > limit) rough++;
  }
  return rough <= MOST_ROUGH && smooth >= PROBES / 4;
}
