/** Data lines on the page: thinned to what the pixels can show, broken at NaN, and cut at the frame. */
import { type Box, type Frame, grown, PIXELS_PER_POINT, pageX, pageY } from "../drawing.ts";

/** Lines run this far past the frame, so that their round ends do not show. */
const OVERRUN = 6;
/** Beyond this, differences of coordinates lose the precision that cutting needs. */
const FAR = 1e12;

export function pageLines(frame: Frame, x: ArrayLike<number>, y: ArrayLike<number>): number[][] {
  const box = grown(frame.box, OVERRUN);
  const near = (place: number): number => Math.max(-FAR, Math.min(FAR, place));
  return thinned(frame, x, y).flatMap((indices) =>
    cut(
      indices.flatMap((index) => [near(pageX(frame, x[index])), near(pageY(frame, y[index]))]),
      box,
    ),
  );
}

/** The corners of a histogram whose steps lie half way between the values of x. */
export function stepCorners(x: ArrayLike<number>, y: ArrayLike<number>): [Float64Array, Float64Array] {
  const last = x.length - 1;
  const [xs, ys] = [new Float64Array(2 * x.length), new Float64Array(2 * x.length)];
  for (let index = 0; index <= last; index++) {
    const before = index > 0 ? x[index] - x[index - 1] : x[Math.min(1, last)] - x[0];
    const after = index < last ? x[index + 1] - x[index] : before;
    xs[2 * index] = x[index] - before / 2;
    xs[2 * index + 1] = x[index] + after / 2;
    ys[2 * index] = ys[2 * index + 1] = y[index];
  }
  return [xs, ys];
}

/**
 * Of the points that follow each other in one column of pixels, keep the first, the lowest, the highest and the last,
 * which light the same pixels as all of them (Jugel et al. 2014, "M4"). A line is two pixels wide, so between
 * neighbouring columns the extremes alone will do. Returns the indices of each unbroken line.
 */
function thinned(frame: Frame, x: ArrayLike<number>, y: ArrayLike<number>): number[][] {
  const columns = frame.box.width * PIXELS_PER_POINT;
  const perUnit = columns / (frame.x[1] - frame.x[0]);
  const lines: number[][] = [];
  let [column, first, lowest, highest, last] = [Number.NaN, -1, -1, -1, -1];
  let isBroken = true;
  const keep = (isNextNear: boolean): void => {
    const line = lines.at(-1);
    for (const index of [first, Math.min(lowest, highest), Math.max(lowest, highest), isNextNear ? -1 : last]) {
      if (index >= 0 && index !== line?.at(-1)) line?.push(index);
    }
  };
  for (let index = 0; index < x.length; index++) {
    if (!Number.isFinite(x[index]) || !Number.isFinite(y[index])) {
      isBroken = true;
      continue;
    }
    const here = Math.floor(Math.max(-1, Math.min(columns + 1, (x[index] - frame.x[0]) * perUnit)));
    if (here !== column) {
      const isNear =
        !isBroken && Math.abs(here - column) === 1 && Math.min(here, column) >= 0 && Math.max(here, column) < columns;
      keep(isNear);
      if (isBroken) lines.push([]);
      column = here;
      first = isNear ? -1 : index;
      lowest = highest = index;
    } else if (y[index] < y[lowest]) lowest = index;
    else if (y[index] > y[highest]) highest = index;
    last = index;
    isBroken = false;
  }
  keep(false);
  return lines;
}

/** The parts of a line that lie in the box, by Liang and Barsky's method. A lone point becomes a line of no length. */
function cut(points: readonly number[], { left, top, width, height }: Box): number[][] {
  const line = points.length === 2 ? [...points, ...points] : points;
  const parts: number[][] = [];
  let isJoined = false;
  for (let at = 0; at + 3 < line.length; at += 2) {
    const [x, y, dx, dy] = [line[at], line[at + 1], line[at + 2] - line[at], line[at + 3] - line[at + 1]];
    const [across, down] = [sharesWithin(x - left, dx, width), sharesWithin(y - top, dy, height)];
    const [enter, leave] = [Math.max(0, across[0], down[0]), Math.min(1, across[1], down[1])];
    if (enter <= leave) {
      if (!isJoined) parts.push([x + enter * dx, y + enter * dy]);
      parts.at(-1)?.push(x + leave * dx, y + leave * dy);
    }
    isJoined = enter <= leave && leave === 1;
  }
  return parts;
}

/** The least and greatest t for which `start + t * change` lies between 0 and `size`. */
function sharesWithin(start: number, change: number, size: number): [number, number] {
  if (change === 0) return start >= 0 && start <= size ? [0, 1] : [1, 0];
  const [a, b] = [-start / change, (size - start) / change];
  return a < b ? [a, b] : [b, a];
}
