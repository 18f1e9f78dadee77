import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { findRings } from "../../src/fabry-perot/rings/find-rings.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { OPTIONS } from "../fabry-perot/frames.ts";
import { hasRealData, realData } from "../support/peers.ts";

/** The expected figures are model-made fits by a separate numpy program; these frames have no known truth. */
const FRAMES = [
  { file: "tuna_plane0.fits", inner: [218.52, 259.1, 196.2], next: 281.9, tolerance: 0.15 },
  { file: "tuna_plane1.fits", inner: [218.5, 259.12, 199.47], next: 284.2, tolerance: 0.15 },
  { file: "sigima_1.fits", inner: [597.4, 555.3, 385.8], next: 590.3, tolerance: 2 },
];

describe.skipIf(!hasRealData).each(FRAMES)("the real rings of $file", ({ file, inner, next, tolerance }) => {
  it.each(["Fit", "Center", "Max", "Moment"] as const)("are measured by %s", (method) => {
    const { shape, pixels } = readImage(join(realData, "rings", file));
    const { rings } = findRings({ width: shape[0], height: shape[1], pixels }, { ...OPTIONS, method });
    for (const [i, value] of [rings[0].xc, rings[0].yc, rings[0].radius].entries()) {
      expect(Math.abs(value - inner[i])).toBeLessThan(tolerance);
    }
    expect(Math.abs(rings[1].radius - next)).toBeLessThan(1);
  });
});
