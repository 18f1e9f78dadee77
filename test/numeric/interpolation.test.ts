import { describe, expect, test } from "vitest";
import { cellMeans, interpolate, shiftFraction, shiftWhole } from "../../src/numeric/interpolation.ts";
import { expectClose, normalNoise, numpyArrays } from "../support/numbers.ts";
import { hasPython, python } from "../support/peers.ts";

const sampled = (length: number, curve: (x: number) => number) => Float32Array.from({ length }, (_, i) => curve(i));

test("cubic reproduces a cubic, up to the ends", () => {
  const curve = (x: number) => 2 + x - 0.5 * x ** 2 + 0.125 * x ** 3;
  const got = interpolate(sampled(9, curve), { first: 0.1, step: 0.7, count: 12 }, "cubic");
  expectClose(
    got,
    sampled(12, (i) => curve(0.1 + 0.7 * i)),
    1e-6,
  );
});

test.each(["linear", "cubic", "spline"] as const)("%s is blank beyond the ends and beside a gap only", (method) => {
  const got = interpolate(Float32Array.of(0, 1, NaN, 3, 4), { first: -0.5, step: 0.5, count: 11 }, method);
  expect([...got]).toEqual([NaN, 0, 0.5, 1, NaN, NaN, NaN, 3, 3.5, 4, NaN]);
});

test("cell means share a sample by overlap, in either direction", () => {
  const values = Float32Array.of(3, 6, 9, NaN, 12);
  expect([...cellMeans(values, { first: 0.25, step: 1.5, count: 5 })]).toEqual([4, 8, 12, 12, NaN]);
  expect([...cellMeans(values, { first: 1.75, step: -1.5, count: 3 })]).toEqual([8, 4, NaN]);
});

test("a whole shift leaves gaps behind", () => {
  expect([...shiftWhole(Float32Array.of(1, 2, 3), 1)]).toEqual([NaN, 1, 2]);
  expect([...shiftWhole(Float32Array.of(1, 2, 3), -2)]).toEqual([3, NaN, NaN]);
});

test("a fractional shift moves a broad line", () => {
  const line = (centre: number) => sampled(300, (x) => Math.exp(-(((x - centre) / 25) ** 2)));
  expectClose(shiftFraction(line(150), 0.4), line(150.4), 0, 5e-4);
});

describe.skipIf(!hasPython("scipy"))("against scipy", () => {
  test("nearest, linear and the natural spline", () => {
    const values = sampled(30, normalNoise(2));
    const expected = python(`${numpyArrays({ y: values })}
from scipy.interpolate import CubicSpline
x, at = np.arange(30), 0.013 + 0.37 * np.arange(78)
show(y[np.round(at).astype(int)], np.interp(at, x, y), CubicSpline(x, y, bc_type="natural")(at))`);
    for (const [k, method] of (["nearest", "linear", "spline"] as const).entries()) {
      expectClose(interpolate(values, { first: 0.013, step: 0.37, count: 78 }, method), expected[k], 0, 1e-6);
    }
  });
});

test.skipIf(!hasPython("numpy"))("a fractional shift is numpy's, at any length", () => {
  const sets = [1, 2, 3, 11, 100, 1024].map((length) => sampled(length, normalNoise(length)));
  const expected = python(`${numpyArrays({ y: sets[0] })}
def shifted(y):
    size = 2 ** (int(np.floor(np.log2(len(y)) + 0.5)) + 1)
    before, f = (size - len(y)) // 2, np.fft.rfftfreq(size)
    spectrum = np.fft.rfft(np.pad(y, (before, size - len(y) - before), "edge"))
    return np.fft.irfft(spectrum * (1 - 4 * f**2) * np.exp(2j * np.pi * f * 0.3))[before : before + len(y)]
show(*map(shifted, ${JSON.stringify(sets.map((values) => [...values]))}))`);
  for (const [k, values] of sets.entries()) expectClose(shiftFraction(values, -0.3), expected[k], 0, 1e-6);
});
