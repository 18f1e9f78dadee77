import fc from "fast-check";
import { test } from "vitest";
import { fourierTransform } from "../../src/numeric/fft.ts";
import { expectClose } from "../support/numbers.ts";

test("a transform of any length equals the sum that defines it", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -99, max: 99 }), { maxLength: 40, size: "max" }), (values) => {
      const term = (k: number, wave: (angle: number) => number) =>
        values.reduce((sum, value, n) => sum + value * wave((-2 * Math.PI * k * n) / values.length), 0);
      const direct = values.flatMap((_, k) => [term(k, Math.cos), term(k, Math.sin)]);
      expectClose(fourierTransform(values), direct, 0, 1e-9);
    }),
  );
});
