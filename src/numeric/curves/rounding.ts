/** How coarsely the data were recorded, and so how small a residual can mean anything. */
import { finiteValues, moments } from "../statistics.ts";
import { type Points, rangeOf } from "./curve.ts";

/** The residual that rounding alone can leave: in the fit, and in x and y as they were stored or printed. */
export function roundingError({ x, y }: Points, kept: Uint8Array): number {
  const [xMin, xMax] = rangeOf(x, kept);
  const [yMin, yMax] = rangeOf(y, kept);
  const ySize = Math.max(-yMin, yMax);
  const slope = (yMax - yMin) / (xMax - xMin);
  const fromX = Number.isFinite(slope) ? slope * lastPlace(x, Math.max(-xMin, xMax)) : 0;
  return 1e-13 * ySize + 2 * (lastPlace(y, ySize) + fromX);
}

/** One unit in the last place at `size`, for values that all fit in 6 or more decimal digits, or in a 32-bit float. */
function lastPlace(values: ArrayLike<number>, size: number): number {
  const stride = Math.ceil(values.length / 200);
  const sample = Array.from({ length: Math.floor(values.length / stride) }, (_, k) => values[k * stride]).filter(
    Number.isFinite,
  );
  const digits = Math.max(
    ...sample.map(
      (value) =>
        Math.abs(value)
          .toExponential()
          .replace(/\.|e.*/g, "").length,
    ),
  );
  // Short numbers and whole numbers are counts, or are exact.
  if (digits < 6 || sample.every(Number.isInteger)) return Number.EPSILON * size;
  const decimal = 10 ** (Math.floor(Math.log10(size)) + 1 - digits);
  return Math.max(decimal, size * (sample.every((value) => Math.fround(value) === value) ? 2 ** -23 : Number.EPSILON));
}

/** The step of counts or other values that take few levels, and otherwise 0. Two levels may be data and outliers. */
export function stepOf(values: ArrayLike<number>): number {
  const sorted = finiteValues(values).sort();
  const steps = sorted.map((value, i) => value - sorted[i - 1]).filter((step) => step > 0);
  const least = moments(steps).min;
  const recurs = steps.filter((step) => step < 1.01 * least).length > 1;
  return steps.length < sorted.length / 2 && (recurs || least === 1) ? least : 0;
}
