/** What happens to light between the sky and the file: stars, vignetting, noise, cosmic rays and chip gaps. */
import { Random } from "../../numeric/random.ts";
import type { Frame } from "../frame.ts";
import type { Detector } from "../instrument.ts";

/** Levels are electrons in one binned pixel; the gain is 1. */
export interface ExposureOptions {
  seed: number;
  readNoise: number;
  /** No means that the frame holds the expected counts, with only the read noise added. */
  photonNoise: boolean;
  /** The share of the light that is lost at the aperture's edge; the loss grows as the distance squared. */
  vignetting: number;
  stars: number;
  /** Frames that share it have the same stars. */
  starSeed?: number;
  cosmicRays: number;
  chipGaps: boolean;
}

/** Moffat's α for 1.5 arcsec seeing with β = 3, in unbinned pixels. */
const SEEING_ALPHA = 11.6;

/** Record `light(x, y)`, the electrons that a pixel would receive with no vignetting. */
export function expose(detector: Detector, light: (x: number, y: number) => number, options: ExposureOptions): Frame {
  const { width, height, aperture } = detector;
  const frame = { width, height, pixels: new Float32Array(width * height) };
  const random = new Random(options.seed);
  const sky = options.starSeed === undefined ? random : new Random(options.starSeed);
  for (let i = 0; i < options.stars; i++) addStar(frame, SEEING_ALPHA / detector.binning, sky);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const field = ((x - aperture.x) ** 2 + (y - aperture.y) ** 2) / aperture.radius ** 2;
      const mean = field > 1 ? 0 : (frame.pixels[i] + light(x, y)) * (1 - options.vignetting * field);
      frame.pixels[i] = random.normal(options.photonNoise ? random.poisson(mean) : mean, options.readNoise);
    }
  }
  for (let i = 0; i < options.cosmicRays; i++) addCosmicRay(frame, random);
  for (const [from, to] of options.chipGaps ? detector.gaps : []) {
    for (let y = 0; y < height; y++) frame.pixels.fill(0, y * width + from, y * width + to);
  }
  return frame;
}

/** A Moffat profile, peak (1 + r²/α²)⁻³, with a peak of 30 to 30000 electrons. */
function addStar({ width, height, pixels }: Frame, alpha: number, random: Random): void {
  const starX = random.uniform(0, width);
  const starY = random.uniform(0, height);
  const peak = 30 * 1000 ** random.uniform();
  const reach = 10 * alpha;
  for (let y = Math.max(0, Math.ceil(starY - reach)); y < Math.min(height, starY + reach); y++) {
    for (let x = Math.max(0, Math.ceil(starX - reach)); x < Math.min(width, starX + reach); x++) {
      pixels[y * width + x] += peak / (1 + ((x - starX) ** 2 + (y - starY) ** 2) / alpha ** 2) ** 3;
    }
  }
}

/** A straight track of up to ten pixels, which leaves 300 to 30000 electrons in each. */
function addCosmicRay({ width, height, pixels }: Frame, random: Random): void {
  const startX = random.uniform(0, width);
  const startY = random.uniform(0, height);
  const direction = random.uniform(0, 2 * Math.PI);
  const length = random.uniform(0, 10);
  const charge = 300 * 100 ** random.uniform();
  for (let step = 0; step < length; step++) {
    const x = Math.floor(startX + step * Math.cos(direction));
    const y = Math.floor(startY + step * Math.sin(direction));
    if (x >= 0 && x < width && y >= 0 && y < height) pixels[y * width + x] += charge;
  }
}
