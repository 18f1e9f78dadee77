/** Frames and options that the ring tests and benchmarks share. */
import type { RingOptions } from "../../src/fabry-perot/ring.ts";
import { type RingFrameOptions, simulateRingFrame } from "../../src/fabry-perot/simulate-rings.ts";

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
