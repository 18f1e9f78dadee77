import type { Point } from "../frame.ts";

/** The centre of a set of rings, and their ellipticity: each of the two terms is (a - b) / r for semi-axes a and b. */
export interface Geometry extends Point {
  /** Positive when the rings are longer along y than along x. */
  stretch: number;
  /** The same, along the diagonals. */
  shear: number;
}

/**
 * The r² that is constant round a ring, at (dx, dy) from its centre: (dx² + dy²) (1 + stretch cos 2θ + shear sin 2θ).
 */
export function squaredRadius(dx: number, dy: number, stretch: number, shear: number): number {
  return (1 + stretch) * dx * dx + (1 - stretch) * dy * dy + 2 * shear * dx * dy;
}
