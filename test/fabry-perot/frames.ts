/** Frames and options that the ring tests and benchmarks share. */
import type { Frame } from "../../src/fabry-perot/frame.ts";
import type { RingOptions } from "../../src/fabry-perot/ring.ts";
import { type RingFrameOptions, simulateRingFrame } from "../../src/fabry-perot/simulate/rings.ts";
import { Random } from "../../src/numeric/random.ts";

export const OPTIONS: RingOptions = {
  method: "Fit",
  thresholdSigma: 3,
  minSizePixels: 10,
  maxIterations: 5,
  convergence: 0.05,
};

/** A neon ring in the medium-resolution mode, binned 8x8 unless `changes` say otherwise. */
export function lampFrame(changes: Partial<RingFrameOptions> = {}) {
  const binning = changes.binning ?? 8;
  return simulateRingFrame({
    seed: 1,
    mode: "MR",
    binning,
    mosaic: false,
    wavelengthsAngstrom: [6598.953],
    radius: 1350 / binning,
    peak: 3000,
    background: 30,
    readNoise: 3,
    photonNoise: true,
    vignetting: 0.33,
    stars: 0,
    cosmicRays: 60,
    chipGaps: true,
    ...changes,
  });
}

/** A frame drawn from a formula, with normal noise. */
export function drawnFrame(side: number, light: (x: number, y: number) => number, noise = 3, seed = 1): Frame {
  const random = new Random(seed);
  const pixels = new Float32Array(side * side).map((_, i) =>
    random.normal(light(i % side, Math.floor(i / side)), noise),
  );
  return { width: side, height: side, pixels };
}

/** A copy with every pixel replaced by `change(value, x, y)`. */
export function altered(frame: Frame, change: (value: number, x: number, y: number) => number): Frame {
  return {
    ...frame,
    pixels: frame.pixels.map((value, i) => change(value, i % frame.width, Math.floor(i / frame.width))),
  };
}

/** The part of a frame from (left, top) on. */
export function cropped(frame: Frame, left: number, top: number): Frame {
  const width = frame.width - left;
  const height = frame.height - top;
  const pixels = new Float32Array(width * height).map(
    (_, i) => frame.pixels[(top + Math.floor(i / width)) * frame.width + left + (i % width)],
  );
  return { width, height, pixels };
}

/** An ideal etalon's transmission at r² = `square`: it peaks at `first`, and again after every `period`. */
export function airy(square: number, first: number, period: number, finesse: number) {
  return 1 / (1 + (((2 * finesse) / Math.PI) * Math.sin((Math.PI * (square - first)) / period)) ** 2);
}

/** Kinds of lamp frame, at a given binning. */
export function lampKinds(binning: number): Record<string, Partial<RingFrameOptions>> {
  const kinds: Record<string, Partial<RingFrameOptions>> = {
    typical: {},
    narrow: { mode: "HR", radius: 1250 / binning },
    broad: { mode: "LR" },
    small: { radius: 650 / binning },
    "on a gap": { radius: 1060 / binning },
    "cut by the aperture": { radius: 1840 / binning, xc: 2250 / binning },
    "two lines": { radius: 750 / binning, wavelengthsAngstrom: [6568.779, 6553.617] },
    stars: { peak: 300, background: 100, stars: 300 },
    "cosmic rays": { peak: 300, cosmicRays: 2000 },
    faint: { peak: 5 },
  };
  return Object.fromEntries(Object.entries(kinds).map(([name, changes]) => [name, { ...changes, binning }]));
}
