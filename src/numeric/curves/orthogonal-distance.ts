/** Errors in both axes: the distance from a point to a curve, in units of the point's errors. */
import type { Curve, Points } from "./curve.ts";

interface Foot {
  /** Where on the curve the point most likely belongs. */
  x: number;
  /** √(yerr² + slope² xerr²) there. */
  sigma: number;
  /** Positive where the curve lies above the point. Its square is ((f(x + δ) - y) / yerr)² + (δ / xerr)². */
  distance: number;
}

/**
 * Find the shift δ of point `i` that minimises its distance, starting from zero. A fit that minimises the sum of the
 * squared distances is the orthogonal-distance regression of Boggs, Byrd and Schnabel (1987), and for a line York's.
 */
export function footOf(curve: Curve, points: Points, i: number): Foot {
  const x2 = points.x2?.[i] ?? 0;
  const xerr = points.xerr?.[i] ?? 0;
  const yerr = points.yerr?.[i] ?? 1;
  const miss = curve.at(points.x[i], x2) - points.y[i];
  let foot: Foot = { x: points.x[i], sigma: yerr, distance: miss / yerr };
  if (xerr === 0 || !Number.isFinite(miss)) return foot;
  const worst = (1 + 1e-9) * foot.distance ** 2 + 1e-18;
  let high = xerr * Math.sqrt(worst);
  let low = -high;
  let last = { shift: 0, step: Number.NaN };
  for (let round = 0, shift = 0; round < 60; round++) {
    const x = points.x[i] + shift;
    const gap = curve.at(x, x2) - points.y[i];
    const slope = curve.slope(x, x2);
    const sigma = Math.sqrt(yerr ** 2 + (slope * xerr) ** 2);
    const distance = (gap - slope * shift) / sigma;
    // The step to the foot on the tangent. It is zero at the minimum, and points towards it elsewhere.
    const step = (-slope * xerr * xerr * distance) / sigma - shift;
    const sound = (gap / yerr) ** 2 + (shift / xerr) ** 2 <= worst && Number.isFinite(step);
    if (sound) foot = { x, sigma, distance };
    if (sound && Math.abs(step) <= 1e-12 * xerr + Number.EPSILON * Math.abs(x)) break;
    if (sound ? step > 0 : shift < last.shift) low = shift;
    else high = shift;
    const secant = shift - (step * (shift - last.shift)) / (step - last.step);
    if (sound) last = { shift, step };
    const inside = (value: number): boolean => sound && value > low && value < high;
    shift = inside(secant) ? secant : inside(shift + step) ? shift + step : (low + high) / 2;
  }
  return foot;
}
