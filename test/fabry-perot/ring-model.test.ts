import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HEIGHT, RingModel, SKEW } from "../../src/fabry-perot/rings/ring-model.ts";

describe("RingModel", () => {
  it("has a gradient that matches finite differences", () => {
    const model = new RingModel({ origin: { x: 5, y: -3 }, length: 100, brightness: 7, zero: 2, litSquare: 0.5 });
    const p = new Float64Array(HEIGHT + 10).map((_, j) => 0.1 * Math.sin(j + 1));
    p.set([1, 0.2, 0.5, 0.01, -0.02, 0.6, 0.25, 0.4], HEIGHT);
    p[SKEW] = 0.05;
    const slopes = new Float64Array(p.length);
    const position = fc.integer({ min: -100, max: 100 });
    const property = fc.property(position, position, (x, y) => {
      expect(model.gradient(p, x, y, slopes)).toBeCloseTo(model.value(p, x, y), 10);
      for (const [j, slope] of slopes.entries()) {
        const [above, below] = [1e-6, -1e-6].map((step) => model.value(p.with(j, p[j] + step), x, y));
        expect(slope).toBeCloseTo((above - below) / 2e-6 / 7, 5);
      }
    });
    fc.assert(property, { numRuns: 30 });
  });
});
