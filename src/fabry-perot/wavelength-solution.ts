/**
 * The wavelength that a pixel receives: λ = (A + B z + C z² + D z³ + E t) / √(1 + (r/F)²), in Å. z is the etalon's
 * control value, t is in hours, and r, the distance from the ring centre, is in the same pixels as F.
 */

export const TERMS = ["A", "B", "C", "D", "E", "F"] as const;
export type Term = (typeof TERMS)[number];
export type Coefficients = Readonly<Record<Term, number>>;

/** The solution of one frame, in its own 0-based pixels. A holds the drift up to the frame's time, so t is 0. */
export interface WavelengthSolution extends Coefficients {
  readonly xc: number;
  readonly yc: number;
}

/** The numerator: what the etalon transmits on its axis. */
export function axisWavelength({ A, B, C, D, E }: Coefficients, z: number, hours = 0): number {
  return A + z * (B + z * (C + z * D)) + E * hours;
}
