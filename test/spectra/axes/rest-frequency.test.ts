import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SaltParameterError } from "../../../src/errors.ts";
import { LINES_MHZ } from "../../../src/spectra/axes/line-table.ts";
import { parseRestFrequency } from "../../../src/spectra/axes/rest-frequency.ts";
import { hasPython, python } from "../../support/peers.ts";

test.each([
  ["86.243GHz", 86243000000],
  ["1420.405752 mhz", 1420405752],
  ["1.1D11", 1.1e11],
  ["hi", 1420405751.7667],
  ["12CO 2-1", 230538000000],
  ["nh3_11", 23694495500],
  ["SiO v=1 2-1", 86243427700],
])("%s", (text, hertz) => {
  expect(parseRestFrequency(text)).toBe(hertz);
});

test.each([
  ["1420.4", "with its unit"],
  ["-3GHz", "no radio line"],
  ["1.9THz", "Hz, kHz, MHz or GHz"],
  ["OH1666", "Did you mean OH166"],
  ["13co", "13CO(1-0) or 13CO(2-1) or 13CO(3-2)"],
  ["H2A", "not a known line"],
])("%s is refused", (text, remedy) => {
  expect(() => parseRestFrequency(text)).toThrow(remedy);
});

test("any text gives a frequency or a parameter error", () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.stringMatching(/^(H|C|\d)[\d.e]{0,5}(a|b|Hz)?$/)), (text) => {
      try {
        expect(parseRestFrequency(text)).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(SaltParameterError);
      }
    }),
  );
});

test("each line has a name of its own, and the manual gives its frequency", () => {
  const manual = readFileSync("doc/axes.md", "utf8");
  for (const [name, megahertz] of Object.entries(LINES_MHZ)) {
    expect(parseRestFrequency(name) / 1e6).toBeCloseTo(megahertz, 8);
    expect(manual).toContain(`\`${name}\` ${megahertz}`);
  }
});

test.each(["CO", "CS", "HCO+"])("the ladder of %s is a rotor's: f = 2BJ - 4DJ³", (species) => {
  const rungs = Object.entries(LINES_MHZ)
    .filter(([name]) => name.startsWith(`${species}(`))
    .map(([name, megahertz]) => ({ j: Number(name[species.length + 1]), megahertz }));
  const [first, last] = [rungs[0], rungs[rungs.length - 1]];
  const slope = (last.megahertz / last.j - first.megahertz) / (last.j ** 2 - 1);
  for (const { j, megahertz } of rungs) expect(megahertz / j).toBeCloseTo(first.megahertz + slope * (j ** 2 - 1), 2);
});

// Its CI names no transition, and its H240A lies 53 km/s from the series that its other hydrogen lines follow.
test.skipIf(!hasPython("casacore"))("names in casacore's list agree with its six digits", () => {
  const listed: Record<string, number> = python(`
import json
from casacore.measures import measures
m = measures()
print(json.dumps({name: m.line(name)["m0"]["value"] for name in m.linelist() if name not in ("CI", "H240A")}))`);
  expect(Object.keys(listed)).toContain("HE138B");
  for (const [name, hertz] of Object.entries(listed)) {
    expect(Math.abs(parseRestFrequency(name) / hertz - 1), name).toBeLessThan(4e-6);
  }
});
