/**
 * The area outside the aperture. It is dark, or has been filled with some value; either way it reaches a corner of the
 * frame, is level, and ends in a step. A background that merely fades away ends in no step, and is kept.
 */
import { madSigma } from "../numeric/robust.ts";
import { median } from "../numeric/statistics.ts";
import { type Blocks, grownMask } from "./blocks.ts";

const CORNER_BLOCKS = 6;
/** The edge is looked for as a sharp step and then as a blurred one, which rises over twice this many blocks. */
const BLURS = [1, 3];
/** Beside a step, the level changes by less than this share of the step's height. */
const PLATEAU = 0.35;
const STEP_SHARE = 0.4;
const FEWEST_STEPS = 6;
const SCAN_SPACING = 3;

/** The values that belong to the area. */
interface Band {
  level: number;
  tolerance: number;
}

/** Blank the area and its edge. Returns its level if it is real, noisy data: that is what a pixel reads with no light. */
export function blankDarkArea(blocks: Blocks, range: number): number | undefined {
  const { width, height } = blocks;
  if (Math.min(width, height) < 4 * CORNER_BLOCKS) return undefined;
  let darkLevel: number | undefined;
  for (const top of [0, height - CORNER_BLOCKS]) {
    for (const left of [0, width - CORNER_BLOCKS]) {
      const corner = cornerValues(blocks, left, top);
      const level = median(corner);
      const scatter = madSigma(corner, level);
      if (blankIfBounded(blocks, { level, tolerance: 5 * scatter }, range) && scatter > 0) darkLevel ??= level;
    }
  }
  return darkLevel;
}

function cornerValues({ width, pixels }: Blocks, left: number, top: number): number[] {
  const values: number[] = [];
  for (let row = top; row < top + CORNER_BLOCKS; row++) {
    values.push(...pixels.subarray(row * width + left, row * width + left + CORNER_BLOCKS));
  }
  return values;
}

/** Scattered light makes the area less level than its corner is, so ever wider bands are tried. */
function blankIfBounded(blocks: Blocks, corner: Band, range: number): boolean {
  for (const blur of BLURS) {
    for (let { tolerance } = corner; tolerance < range / 2; tolerance = Math.max(3 * tolerance, range / 1000)) {
      const band = { level: corner.level, tolerance };
      if (!endsInStep(blocks, band, blur)) continue;
      blank(blocks, band, 2 * blur);
      return true;
    }
  }
  return false;
}

function endsInStep({ width, height, pixels }: Blocks, band: Band, blur: number): boolean {
  const tally = { exits: 0, steps: 0 };
  for (let row = 0; row < height; row += SCAN_SPACING) scan(pixels, row * width, 1, width, band, blur, tally);
  for (let column = 0; column < width; column += SCAN_SPACING) scan(pixels, column, width, height, band, blur, tally);
  return tally.steps >= FEWEST_STEPS && tally.steps >= STEP_SHARE * tally.exits;
}

/** Count the places where a row or column leaves the band for good, and those of them that are steps. */
function scan(
  values: Float32Array,
  start: number,
  stride: number,
  count: number,
  { level, tolerance }: Band,
  blur: number,
  tally: { exits: number; steps: number },
): void {
  for (let n = 2 * blur; n < count - 2 * blur; n++) {
    const i = start + n * stride;
    if (!(Math.abs(values[i] - level) <= tolerance)) continue;
    for (let way = -1; way <= 1; way += 2) {
      if (!(Math.abs(values[i + way * stride] - level) > tolerance)) continue;
      if (n + 5 * way * blur < 0 || n + 5 * way * blur >= count) continue;
      const step = way * blur * stride;
      const before = values[i - 2 * step];
      const top = values[i + 2 * step];
      const after = Math.max(
        Math.abs(values[i + 4 * step] - top),
        Math.abs(values[i + 5 * step] - values[i + 3 * step]),
      );
      const lasting = Math.abs(top - level) > tolerance && Math.abs(values[i + 3 * step] - level) > tolerance;
      if (!(lasting && Math.abs(before - level) <= tolerance && after >= 0)) continue;
      const rise = Math.abs(top - values[i]);
      tally.exits++;
      if (rise > tolerance && Math.max(after, Math.abs(values[i] - before)) < PLATEAU * rise) tally.steps++;
    }
  }
}

/** A lone block or a thin contour at the same level is no part of the area, so four in a square are asked for. */
function blank({ width, pixels }: Blocks, { level, tolerance }: Band, margin: number): void {
  const mask = new Uint8Array(pixels.length);
  for (let i = 0; i < pixels.length; i++) if (Math.abs(pixels[i] - level) <= tolerance) mask[i] = 1;
  const area = new Uint8Array(pixels.length);
  for (let i = width + 1; i < pixels.length; i++) {
    if ((mask[i] & mask[i - 1] & mask[i - width] & mask[i - width - 1]) === 0) continue;
    area[i] = area[i - 1] = area[i - width] = area[i - width - 1] = 1;
  }
  const grown = grownMask(area, width, margin);
  for (let i = 0; i < pixels.length; i++) if (grown[i] === 1) pixels[i] = Number.NaN;
}
