/** Starting values for one emission or absorption line, from the data alone. */
import { median } from "../statistics.ts";
import { orderByX, type Points } from "./curve.ts";

interface LineStart {
  height: number;
  centre: number;
  fwhm: number;
  background: number;
  slope: number;
}

/** The likeliest peak and trough, above the median (right for a narrow line) and above the ends (for a broad one). */
export function lineStarts(points: Points, kept: Uint8Array, background: "none" | "constant" | "linear"): LineStart[] {
  const order = orderByX(points.x, kept);
  const x = order.map((i) => points.x[i]);
  const y = order.map((i) => points.y[i]);
  const weights = order.map((i) => (points.yerr?.[i] ?? 1) ** -2);
  const edge = Math.ceil(x.length / 10);
  const rise =
    (median(y.slice(-edge)) - median(y.slice(0, edge))) / (median(x.slice(-edge)) - median(x.slice(0, edge)));
  const slope = background === "linear" && Number.isFinite(rise) ? rise : 0;
  const flat = y.map((value, i) => value - slope * (x[i] - x[0]));
  const levels = background === "none" ? [0] : [median(flat), median([...flat.slice(0, edge), ...flat.slice(-edge)])];
  const starts = levels.flatMap((level) =>
    [1, -1].map((sign) => {
      const { first, last, mean, score } = strongestStretch(
        flat.map((value) => sign * (value - level)),
        weights,
      );
      const centre = (x[first] + x[last]) / 2;
      const span = (x[Math.min(last + 1, x.length - 1)] - x[Math.max(first - 1, 0)] + x[last] - x[first]) / 2;
      // The best box on a Gaussian is 1.2 times its FWHM wide, and its mean is three quarters of the peak.
      const fwhm = span / 1.2 || (x[x.length - 1] - x[0]) / 4;
      return { height: (sign * mean) / 0.75, centre, fwhm, background: level + slope * (centre - x[0]), slope, score };
    }),
  );
  const best = Math.max(...starts.map(({ score }) => score));
  return starts.filter(({ score }) => score >= Math.min(best, best / 4));
}

/** A matched filter of boxes: the stretch of two points or more with the highest Σwv / √Σw. */
function strongestStretch(
  values: number[],
  weights: number[],
): { first: number; last: number; mean: number; score: number } {
  const sums = new Float64Array(values.length + 1);
  const totals = new Float64Array(values.length + 1);
  for (const [i, value] of values.entries()) {
    sums[i + 1] = sums[i] + weights[i] * value;
    totals[i + 1] = totals[i] + weights[i];
  }
  let best = { first: 0, last: 0, mean: values[0], score: Number.NEGATIVE_INFINITY };
  for (let width = 2; width <= values.length; width = Math.ceil(width * 1.3)) {
    for (let first = 0; first + width <= values.length; first++) {
      const sum = sums[first + width] - sums[first];
      const total = totals[first + width] - totals[first];
      const score = sum / Math.sqrt(total);
      if (total > 0 && score > best.score) best = { first, last: first + width - 1, mean: sum / total, score };
    }
  }
  return best;
}
