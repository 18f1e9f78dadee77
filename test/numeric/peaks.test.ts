import { describe, expect, it } from "vitest";
import { findPeaks } from "../../src/numeric/peaks.ts";
import { Random } from "../../src/numeric/random.ts";
import { hasPython, python } from "../support/peers.ts";

describe("findPeaks", () => {
  it("counts a flat top once, and finds nothing in a constant", () => {
    expect(findPeaks([0, 3, 3, 3, 1])).toEqual([{ index: 2, prominence: 2, col: 4 }]);
    expect(findPeaks([2, 2, 2])).toEqual([]);
  });

  it.skipIf(!hasPython("scipy"))("agrees with scipy", () => {
    const random = new Random(3);
    const values = Array.from({ length: 200 }, () => Math.round(random.normal(0, 4)));
    const expected = python(`
from scipy.signal import find_peaks
at, found = find_peaks([${values}], prominence=0)
print([[int(i), int(p)] for i, p in zip(at, found["prominences"])])`);
    expect(findPeaks(values).map((peak) => [peak.index, peak.prominence])).toEqual(expected);
  });
});
