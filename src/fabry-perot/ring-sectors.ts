/** The ring's own line in each sector of azimuth, with the illumination, background and neighbours taken out. */
import { median, moments } from "../numeric/statistics.ts";
import type { RingFit } from "./ring-fit.ts";
import { lineShape } from "./ring-model.ts";

/** A sector shows the ring when the line there has this share of the height that it has in the brighter half. */
const LEAST_SHARE = 0.15;

export interface ProfilePoint {
  /** The distance from the fitted ring, in line widths. */
  t: number;
  /** In units of the fitted height in this sector. */
  level: number;
  sigma: number;
}

export interface Sector {
  /** The direction from the fitted centre, in radians. */
  angle: number;
  /** By rising t. */
  profile: ProfilePoint[];
  /** The line's height here, in the frame's units, measured without the model's illumination. */
  height: number;
}

export interface Sectors {
  /** Those with data on both sides of the ring. */
  covered: Sector[];
  /** Those of them that show it. */
  lit: Sector[];
  /** How much of the circle the lit ones span. */
  degrees: number;
  /** The mean height over the covered ones. */
  peak: number;
}

export function sectorsOf(fit: RingFit): Sectors {
  const { sectorCount } = fit.layout.grid;
  const covered: Sector[] = [];
  for (let first = 0, end = 0; first < fit.cells.length; first = end) {
    while (end < fit.cells.length && fit.cells[end].sector === fit.cells[first].sector) end++;
    const sector = sectorOf(fit, first, end);
    if (sector) covered.push(sector);
  }
  const heights = covered.map((sector) => sector.height).sort((a, b) => b - a);
  const bright = median(heights.slice(0, Math.ceil(heights.length / 2)));
  const lit = covered.filter((sector) => sector.height > LEAST_SHARE * Math.abs(bright));
  return { covered, lit, degrees: (360 * lit.length) / sectorCount, peak: moments(heights).mean };
}

/** The height is the slope of a weighted straight-line fit of the line's light against its shape. */
function sectorOf({ plan: { model }, cells, parameters }: RingFit, first: number, end: number): Sector | undefined {
  const centre = model.line(parameters);
  const profile: ProfilePoint[] = [];
  const sum = { weight: 0, shape: 0, light: 0, shapeShape: 0, shapeLight: 0, dx: 0, dy: 0 };
  for (let i = first; i < end; i++) {
    const { x, y, value, sigma } = cells[i];
    const light = value - model.value(parameters, x, y) + model.last.line;
    const { t, peak } = model.last;
    const shape = lineShape(parameters, t);
    const weight = (centre.height / sigma) ** 2;
    if (peak > 0) profile.push({ t, level: light / peak, sigma: sigma / peak });
    sum.weight += weight;
    sum.shape += weight * shape;
    sum.light += weight * light;
    sum.shapeShape += weight * shape * shape;
    sum.shapeLight += weight * shape * light;
    sum.dx += shape * (x - centre.x);
    sum.dy += shape * (y - centre.y);
  }
  const seen = (side: number): boolean => profile.some(({ t }) => side * t > 0.1 && side * t < 1.5);
  if (!(seen(-1) && seen(1))) return undefined;
  const height = (sum.weight * sum.shapeLight - sum.shape * sum.light) / (sum.weight * sum.shapeShape - sum.shape ** 2);
  return { angle: Math.atan2(sum.dy, sum.dx), profile, height };
}
