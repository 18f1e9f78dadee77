/** A function that is known at unevenly spaced points. */
import type { Interpolation } from "./interpolation.ts";

/**
 * The curve through two or more points whose x rise strictly; beyond the ends it keeps the end values. cubic is the
 * polynomial through the four nearest points, and spline is the natural cubic spline.
 */
export function tabulated(x: readonly number[], y: readonly number[], method: Interpolation): (at: number) => number {
  const curvatures = method === "spline" ? naturalCurvatures(x, y) : x.map(() => 0);
  return (given) => {
    const at = Math.min(Math.max(given, x[0]), x[x.length - 1]);
    const i = Math.max(0, x.findIndex((knot) => knot >= at) - 1);
    const width = x[i + 1] - x[i];
    const t = (at - x[i]) / width;
    if (method === "nearest") return y[i + Math.round(t)];
    if (method === "cubic") {
      const first = Math.max(0, Math.min(i - 1, x.length - 4));
      return lagrange(x.slice(first, first + 4), y.slice(first, first + 4), at);
    }
    const bend = (width ** 2 * t * (1 - t) * ((2 - t) * curvatures[i] + (1 + t) * curvatures[i + 1])) / 6;
    return (1 - t) * y[i] + t * y[i + 1] - bend;
  };
}

/** Σ yᵢ Π (at - xₖ) / (xᵢ - xₖ), over k ≠ i. */
function lagrange(x: readonly number[], y: readonly number[], at: number): number {
  const term = (i: number): number =>
    x.reduce((product, knot, k) => (k === i ? product : (product * (at - knot)) / (x[i] - knot)), y[i]);
  return x.reduce((sum, _, i) => sum + term(i), 0);
}

/** The m for which h₋ m[i-1] + 2 (h₋ + h₊) m[i] + h₊ m[i+1] is 6 times the change of slope, with m = 0 at both ends. */
function naturalCurvatures(x: readonly number[], y: readonly number[]): number[] {
  const m = x.map(() => 0);
  const upper = x.map(() => 0);
  for (let i = 1; i < x.length - 1; i++) {
    const [before, after] = [x[i] - x[i - 1], x[i + 1] - x[i]];
    const pivot = 2 * (before + after) - before * upper[i - 1];
    upper[i] = after / pivot;
    m[i] = (6 * ((y[i + 1] - y[i]) / after - (y[i] - y[i - 1]) / before) - before * m[i - 1]) / pivot;
  }
  for (let i = x.length - 2; i > 0; i--) m[i] -= upper[i] * m[i + 1];
  return m;
}
