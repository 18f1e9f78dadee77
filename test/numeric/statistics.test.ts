import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { madSigma, sigmaClipped } from "../../src/numeric/robust.ts";
import { median, medianInPlace, moments, quantile } from "../../src/numeric/statistics.ts";
import { expectClose, normalNoise, numpyArrays } from "../support/numbers.ts";
import { hasPython, python } from "../support/peers.ts";

it("finds the median that sorting finds", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 1, maxLength: 200 }), (values) => {
      const sorted = values.toSorted((a, b) => a - b);
      expect(median(values)).toBe((sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2);
    }),
  );
});

it("touches only the range given", () => {
  const scratch = Float32Array.of(9, 4, 1, 3, 2, -9);
  expect(medianInPlace(scratch, 1, 5)).toBe(2.5);
  expect([scratch[0], scratch[5]]).toEqual([9, -9]);
});

it("leaves out values that are not finite", () => {
  expect(median([Number.NaN, 1, Number.POSITIVE_INFINITY, 3])).toBe(2);
  expect(median([Number.NaN])).toBeNaN();
  expect(moments([1e9 + 1, Number.NaN, 1e9 + 3])).toMatchObject({ count: 2, mean: 1e9 + 2, variance: 2 });
  expect(sigmaClipped([]).mean).toBeNaN();
});

describe.skipIf(!hasPython("astropy"))("against astropy", () => {
  it("agrees on quantiles, MAD and clipped statistics", () => {
    const noise = normalNoise(1);
    const v = Array.from({ length: 500 }, (_, i) => 10 + noise() + (i % 37 === 0 ? i : 0));
    const [expected] = python(`${numpyArrays({ v })}
from astropy.stats import mad_std, sigma_clipped_stats
show([np.quantile(v, .137), mad_std(v), *sigma_clipped_stats(v)])`);
    const clipped = sigmaClipped(v);
    expectClose([quantile(v, 0.137), madSigma(v), clipped.mean, clipped.median, clipped.deviation], expected, 1e-12);
  });
});
