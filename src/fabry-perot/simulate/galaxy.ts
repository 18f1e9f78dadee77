/** A thin, inclined, rotating disc. Lengths here are unbinned pixels. */
import type { Point } from "../frame.ts";
import type { Detector } from "../instrument.ts";

/** The centre's place from the middle of the aperture. It is off the optical axis, as observers put it. */
const OFFSET = { x: 250, y: 700 };
const POSITION_ANGLE = -0.35;
const AXIS_RATIO = 0.55;
const SCALE_LENGTH = 250;
const TURNOVER = 120;
/** The disc ends here. */
const RADIUS = 650;

export interface Galaxy {
  /** In binned pixels. */
  readonly centre: Point;
  readonly radius: number;
  /** Of the centre's, row by row; 0 off the disc. */
  readonly brightness: Float32Array;
  /** Optical and barycentric; NaN off the disc. */
  readonly velocityKms: Float32Array;
}

/** At the radius R in the disc's plane the brightness is exp(-R / h), and v = v_sys + v_rot cos θ R / √(R² + R_t²). */
export function drawGalaxy(
  { width, height, binning, aperture }: Detector,
  systemicKms: number,
  rotationKms: number,
): Galaxy {
  const centre = { x: aperture.x + OFFSET.x / binning, y: aperture.y + OFFSET.y / binning };
  const brightness = new Float32Array(width * height);
  const velocityKms = new Float32Array(width * height).fill(Number.NaN);
  const [cos, sin] = [binning * Math.cos(POSITION_ANGLE), binning * Math.sin(POSITION_ANGLE)];
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const major = (x - centre.x) * cos + (y - centre.y) * sin;
      const minor = ((y - centre.y) * cos - (x - centre.x) * sin) / AXIS_RATIO;
      const radius = Math.sqrt(major * major + minor * minor);
      if (radius > RADIUS) continue;
      brightness[i] = Math.exp(-radius / SCALE_LENGTH);
      velocityKms[i] = systemicKms + (rotationKms * major) / Math.hypot(radius, TURNOVER);
    }
  }
  return { centre, radius: RADIUS / binning, brightness, velocityKms };
}
