/** A spectrum at low resolution. */
import { sumCells } from "../../numeric/simd/loops.ts";

/** Runs of `width` channels, each reduced to its usable channels' count, mean position and mean value. */
export interface Cells {
  readonly width: number;
  readonly counts: Float64Array;
  readonly positions: Float64Array;
  readonly means: Float64Array;
}

/** NaN is not usable. An empty cell lies at its first channel, and has the mean 0. */
export function cellsOf(values: Float32Array, width: number): Cells {
  const length = Math.ceil(values.length / width);
  const [counts, positions, means] = [0, 1, 2].map(() => new Float64Array(length));
  const totals = new Float64Array(3 * length);
  sumCells(values, width, totals);
  for (let cell = 0; cell < length; cell++) {
    const count = totals[3 * cell];
    counts[cell] = count;
    positions[cell] = count > 0 ? totals[3 * cell + 1] / count : cell * width;
    means[cell] = count > 0 ? totals[3 * cell + 2] / count : 0;
  }
  return { width, counts, positions, means };
}
