import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gaussianKernel, runningMean, smoothWithKernel } from "../../src/numeric/convolution.ts";
import { expectClose, normalNoise, numpyArrays } from "../support/numbers.ts";
import { hasPython, python } from "../support/peers.ts";

const withGaps = fc.array(fc.oneof(fc.integer({ min: -50, max: 50 }), fc.constant(Number.NaN)), { minLength: 1 });
const gapsAs999 = (values: ArrayLike<number>) => Array.from(values, (value) => (Number.isNaN(value) ? 999 : value));

test("a running mean weights each sample by its overlap with the box", () => {
  fc.assert(
    fc.property(withGaps, fc.integer({ min: 2, max: 60 }), (values, halves) => {
      const width = halves / 2;
      const direct = values.map((_, centre) => {
        const weights = values.map((value, i) =>
          Number.isNaN(value) ? 0 : Math.min(1, Math.max(0, width / 2 + 0.5 - Math.abs(i - centre))),
        );
        return weights.reduce((sum, w, i) => sum + w * (values[i] || 0), 0) / weights.reduce((sum, w) => sum + w);
      });
      expectClose(gapsAs999(runningMean(Float32Array.from(values), width)), gapsAs999(direct), 1e-6, 1e-6);
    }),
  );
});

test("a huge value leaves no trace outside its box", () => {
  const values = new Float32Array(40).fill(0.001);
  values[5] = 1e30;
  expect([...runningMean(values, 5).subarray(8)]).toEqual([...values.subarray(8)]);
});

describe.skipIf(!hasPython("scipy"))("against scipy", () => {
  test("a Gaussian is renormalised at the ends and beside gaps", () => {
    const values = Float32Array.from({ length: 100 }, normalNoise(1));
    const [expected] = python(`${numpyArrays({ y: values })}
from scipy.ndimage import gaussian_filter1d
w = np.ones(100); w[40:43] = 0
blur = lambda v: gaussian_filter1d(v, 4.5 / np.sqrt(8 * np.log(2)), mode="constant", truncate=10)
show(blur(y * w) / blur(w))`);
    expectClose(smoothWithKernel(values.fill(Number.NaN, 40, 43), gaussianKernel(4.5, 100)), expected, 0, 1e-6);
  });
});
