/** A measured ring. Lengths are pixels, 0-based, and errors are one standard deviation. */
export interface Ring {
  xc: number;
  yc: number;
  /** Where the line peaks in r², with the illumination allowed for; the mean radius of an elliptical ring. */
  radius: number;
  xcError: number;
  ycError: number;
  radiusError: number;
  /** Full width at half maximum, along the radius. */
  fwhm: number;
  /** Height above the background, in the frame's units, averaged round the ring. */
  peak: number;
}

export type RingMethod = "Fit" | "Center" | "Max" | "Moment";

export interface RingOptions {
  method: RingMethod;
  /** A ring's height must be this many times the noise of the mean of a square `minSizePixels` a side. */
  thresholdSigma: number;
  /** Also the smallest ring radius. */
  minSizePixels: number;
  /** The most times that the centre is corrected. */
  maxIterations: number;
  /** The centre has settled when a correction is below this many times its error. */
  convergence: number;
  fixedXc?: number;
  fixedYc?: number;
  /** The noise of one pixel, when the caller has measured it; otherwise it is taken from the frame. */
  backgroundSigma?: number;
}

/** The ring that a calibration uses: the innermost of those within a factor of two of the highest peak. */
export function strongestRing<T extends Pick<Ring, "radius" | "peak">>(rings: readonly T[]): T {
  const highest = Math.max(...rings.map((ring) => ring.peak));
  return rings.filter((ring) => ring.peak >= highest / 2).reduce((a, b) => (b.radius < a.radius ? b : a));
}
