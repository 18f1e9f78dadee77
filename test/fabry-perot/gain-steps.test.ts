import { describe, expect, it } from "vitest";
import type { Frame } from "../../src/fabry-perot/frame.ts";
import type { RingMethod } from "../../src/fabry-perot/ring.ts";
import { findRings } from "../../src/fabry-perot/rings/find-rings.ts";
import type { RingFrameOptions } from "../../src/fabry-perot/simulate/rings.ts";
import { altered, lampFrame, OPTIONS } from "./frames.ts";

/** Of the first chip, the two halves of the second, and the third. */
const GAINS = [1.03, 1, 0.975, 1.01];

function unevenFrame(changes: Partial<RingFrameOptions> = {}) {
  const { frame: even, truth } = lampFrame(changes);
  const [first, second] = truth.detector.gaps;
  const seams = [first[1], (first[1] + second[0]) / 2, second[0]];
  return {
    even,
    uneven: altered(even, (value, x) => value * GAINS[seams.filter((seam) => x >= seam).length]),
    truth: { xc: truth.xc, yc: truth.yc, radius: truth.rings[0].radius },
    inGap: (x: number) => truth.detector.gaps.some(([from, to]) => x >= from && x < to),
  };
}

/** Each figure is within three errors of the truth, and the errors have not merely grown to cover the steps. */
function expectAsGood(uneven: Frame, even: Frame, truth: Record<string, number>, method: RingMethod = "Fit") {
  const [{ rings, warnings }, best] = [uneven, even].map((frame) => findRings(frame, { ...OPTIONS, method }));
  for (const key of ["xc", "yc", "radius"] as const) {
    expect(Math.abs(rings[0][key] - truth[key]), key).toBeLessThan(3 * rings[0][`${key}Error`]);
    expect(rings[0][`${key}Error`], key).toBeLessThan(1.5 * best.rings[0][`${key}Error`]);
  }
  expect(warnings).toEqual([]);
}

describe("findRings where the gain steps between chips and amplifiers", () => {
  it.each<[string, Partial<RingFrameOptions>]>([
    ["a typical ring", {}],
    ["a broad ring", { mode: "LR" }],
    ["a small ring", { radius: 81 }],
    ["a ring on a gap", { radius: 132 }],
    ["a weak ring on a bright background", { peak: 100, background: 1000 }],
  ])("measures %s", (_, changes) => {
    const { uneven, even, truth } = unevenFrame(changes);
    expectAsGood(uneven, even, truth);
  });

  const { uneven, even, truth, inGap } = unevenFrame();

  it.each(["Center", "Max", "Moment"] as const)("corrects the sectors of method %s", (method) => {
    expectAsGood(uneven, even, truth, method);
  });

  it.each([Number.NaN, 500])("knows gaps that hold %d, above a bias", (fill) => {
    const filled = (frame: Frame) => altered(frame, (value, x) => (inGap(x) ? fill : value + 1000));
    expectAsGood(filled(uneven), filled(even), truth);
  });

  it.each([3, 30])("measures a ring where the bias steps by %d too", (step) => {
    const biased = altered(uneven, (value, x) => (inGap(x) || x < 135 ? value : value + (x < 390 ? step : -step)));
    expectAsGood(biased, even, truth);
  });

  it("knows gaps that run along the rows", () => {
    const turned = (frame: Frame) => altered(frame, (_, x, y) => frame.pixels[x * frame.width + y]);
    expectAsGood(turned(uneven), turned(even), { ...truth, xc: truth.yc, yc: truth.xc });
  });
});

describe("findRings where no gap marks a step", () => {
  it.each([
    ["gain under a small ring", 81, 1.004, 0],
    ["gain under a small ring, twice as high", 81, 1.008, 0],
    ["bias of one electron", 169, 1, 1],
  ])("allows for a weak step in %s", (_, radius, gain, bias) => {
    const { frame, truth } = lampFrame({ chipGaps: false, radius, seed: 2 });
    const uneven = altered(frame, (value, x) => (x < 256 ? value : gain * value + bias));
    expectAsGood(uneven, frame, { xc: truth.xc, yc: truth.yc, radius: truth.rings[0].radius });
  });

  it.each([150, 256, 330])("finds a step of 3%% at column %d", (column) => {
    const { frame, truth } = lampFrame({ chipGaps: false, mode: "LR" });
    const uneven = altered(frame, (value, x) => (x < column ? value : 1.03 * value));
    expectAsGood(uneven, frame, { xc: truth.xc, yc: truth.yc, radius: truth.rings[0].radius });
  });
});
