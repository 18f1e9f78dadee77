import { describe, expect, it } from "vitest";
import { tabulated } from "../../src/numeric/tabulated.ts";
import { hasPython, python } from "../support/peers.ts";

const x = [0, 1, 3, 3.5, 7, 8];
const points = [0.2, 2, 3.4, 5, 7.9];

it("follows a cubic exactly, and keeps the end values outside", () => {
  const cubic = (at: number) => 1 - at + at ** 3 / 9;
  const curve = tabulated(x, x.map(cubic), "cubic");
  for (const at of points) expect(curve(at)).toBeCloseTo(cubic(at), 11);
  expect([curve(-5), curve(20)]).toEqual([cubic(0), cubic(8)]);
});

describe.skipIf(!hasPython("scipy"))("against scipy", () => {
  it("interpolates by the other methods", () => {
    const y = [2, -1, 4, 4.5, 0, 3];
    const wanted: Record<"nearest" | "linear" | "spline", number[]> = python(`
import json
from scipy.interpolate import CubicSpline, interp1d
x, y = [${x}], [${y}]
curves = dict(nearest=interp1d(x, y, "nearest-up"), linear=interp1d(x, y), spline=CubicSpline(x, y, bc_type="natural"))
print(json.dumps({name: curve([${points}]).tolist() for name, curve in curves.items()}))`);
    for (const method of ["nearest", "linear", "spline"] as const) {
      expect(points.map(tabulated(x, y, method))).toEqual(wanted[method].map((value) => expect.closeTo(value, 11)));
    }
  });
});
