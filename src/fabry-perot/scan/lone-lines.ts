/**
 * Each pixel is searched at every wavelength and width, and a map has a million pixels, so noise does reach five
 * standard deviations. But it seldom does so in two places nearby at one velocity, as any object on the sky does.
 */
import { OUTCOMES } from "./pixel-line.ts";
import type { Scan } from "./scan.ts";
import type { VelocityMaps } from "./velocity-maps.ts";

/** A line of this many standard deviations needs no support. */
const CERTAIN_SIGMA = 7;
/** Two velocities agree within this many errors of their difference. */
const AGREEMENT_SIGMA = 4;

/** Blank each weak line that no independent pixel nearby bears out. All rows must have been fitted. */
export function blankLoneLines(scan: Scan, maps: VelocityMaps, box: number): void {
  const { values, errors, significance, outcomes } = maps;
  const lone: number[] = [];
  // Nearer pixels share some of the box, or of the noise that resampling a mosaic spreads by a pixel.
  const distance = box + 1;
  for (let i = 0; i < significance.length; i++) {
    if (significance[i] < CERTAIN_SIGMA && !isSupported(scan, maps, i, distance)) lone.push(i);
  }
  for (const plane of [...Object.values(values), ...Object.values(errors), significance]) {
    for (const i of lone) plane[i] = Number.NaN;
  }
  for (const i of lone) outcomes[i] = OUTCOMES.indexOf("faint");
}

function isSupported({ width, height }: Scan, { values, errors }: VelocityMaps, i: number, distance: number): boolean {
  const [column, row] = [i % width, Math.floor(i / width)];
  for (let y = row - distance; y <= row + distance; y += distance) {
    for (let x = column - distance; x <= column + distance; x += distance) {
      const other = y * width + x;
      if (other === i || x < 0 || x >= width || y < 0 || y >= height) continue;
      const limit = AGREEMENT_SIGMA * Math.hypot(errors.VELOCITY[i], errors.VELOCITY[other]);
      if (Math.abs(values.VELOCITY[i] - values.VELOCITY[other]) < limit) return true;
    }
  }
  return false;
}
