import { blockCentre, blockMean } from "./blocks.ts";
import type { Field } from "./field.ts";
import type { Point } from "./frame.ts";

/** The lit blocks of an annulus. They are as small as the field's blocks, or smaller. */
export interface Samples {
  /** The side of each, in pixels. */
  size: number;
  /** Their middles, in pixels. */
  x: Float64Array;
  y: Float64Array;
  values: Float64Array;
  /** How many were left out for holding a saturated pixel. */
  saturated: number;
}

export interface Annulus {
  centre: Point;
  inner: number;
  outer: number;
}

export interface Sampling {
  size: number;
  /** Take one row of blocks in so many. */
  rowStride: number;
  /** A block brighter than this is left out if any of its pixels is saturated. */
  suspectLevel: number;
}

export function sampleAnnulus(field: Field, annulus: Annulus, sampling: Sampling): Samples {
  const runs = runsOf(field, annulus, sampling);
  const most = runs.reduce((sum, run) => sum + run.end - run.first, 0);
  const [x, y, values] = [0, 1, 2].map(() => new Float64Array(most));
  const samples = { size: sampling.size, x, y, values, saturated: 0 };
  let count = 0;
  for (const run of runs) count = sampleRun(field, run, sampling.suspectLevel, samples, count);
  return { ...samples, x: x.subarray(0, count), y: y.subarray(0, count), values: values.subarray(0, count) };
}

/** The blocks of one row from `first` up to, and not including, `end`. */
interface Run {
  row: number;
  first: number;
  end: number;
}

function runsOf({ blocks }: Field, { centre, inner, outer }: Annulus, { size, rowStride }: Sampling): Run[] {
  const columns = (blocks.width * blocks.size) / size;
  const columnAt = (dx: number): number =>
    Math.max(0, Math.min(columns, Math.ceil((centre.x + dx - (size - 1) / 2) / size)));
  const runs: Run[] = [];
  for (let row = 0; row < (blocks.height * blocks.size) / size; row += rowStride) {
    const dy = blockCentre(row, size) - centre.y;
    if (!(Math.abs(dy) < outer)) continue;
    const far = Math.sqrt(outer * outer - dy * dy);
    const near = Math.sqrt(Math.max(0, inner * inner - dy * dy));
    runs.push({ row, first: columnAt(-far), end: columnAt(-near) }, { row, first: columnAt(near), end: columnAt(far) });
  }
  return runs;
}

/** Append the run's usable blocks to the first `count` samples, and return the new count. */
function sampleRun(
  field: Field,
  { row, first, end }: Run,
  suspectLevel: number,
  samples: Samples,
  count: number,
): number {
  const { frame, blocks } = field;
  const { size, x, y, values } = samples;
  const shift = Math.log2(blocks.size / size);
  const parentRow = (row >> shift) * blocks.width;
  let next = count;
  for (let column = first; column < end; column++) {
    const parent = blocks.pixels[parentRow + (column >> shift)];
    if (Number.isNaN(parent)) continue;
    const corner = (row * frame.width + column) * size;
    const value = shift === 0 ? parent : blockMean(frame.pixels, frame.width, corner, size);
    if (Number.isNaN(value)) continue;
    if (value > suspectLevel && holdsSaturated(field, corner, size)) {
      samples.saturated++;
      continue;
    }
    x[next] = blockCentre(column, size);
    y[next] = blockCentre(row, size);
    values[next++] = value;
  }
  return next;
}

function holdsSaturated({ frame, ceiling }: Field, corner: number, size: number): boolean {
  for (let row = 0, start = corner; row < size; row++, start += frame.width) {
    for (let i = start; i < start + size; i++) if (frame.pixels[i] === ceiling) return true;
  }
  return false;
}
