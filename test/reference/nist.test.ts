import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { digits, fitSet, nistSets } from "../support/nist.ts";
import { hasRealData, realData } from "../support/peers.ts";

const POLYNOMIAL_DIGITS: Record<string, number> = {
  Filip: 13.5,
  Norris: 13.5,
  Wampler1: 14,
  Wampler2: 13,
  Wampler3: 11,
};

describe.skipIf(!hasRealData)("NIST's certified answers", () => {
  it.each(hasRealData ? nistSets(join(realData, "nist")) : [])("$name", (set) => {
    for (const start of set.starts) {
      const fit = fitSet(set, start);
      expect(digits(fit.coef, set.values)).toBeGreaterThan(set.expression ? 9 : (POLYNOMIAL_DIGITS[set.name] ?? 8));
      // The scatter of an exact set is rounding error, and so are the errors that follow from it.
      const exact = fit.sigma(set.x, set.y) < 1e-9;
      if (!exact) expect(digits(fit.errors, set.errors)).toBeGreaterThan(6);
    }
  });
});
