import { describe, expect, it } from "vitest";
import * as saltfit from "../../../src/numeric/saltfit/index.ts";
import { expectClose, linspace, normalNoise, numpyArrays } from "../../support/numbers.ts";
import { hasPython, python } from "../../support/peers.ts";

const { fit, Parameter, poly, power } = saltfit;

it("exports PySALT's names and no others", () => {
  expect(Object.keys(saltfit).sort()).toEqual(["Parameter", "curfit", "fit", "interfit", "poly", "power"]);
});

it("raises numbers and arrays to a whole power", () => {
  expect([power(2.9)(3), power(0)([0, 2])]).toEqual([9, [1, 1]]);
});

it("fits a function of the whole array, on x = 0, 1, 2, ...", () => {
  const [a, b] = [Parameter(1), Parameter(1)];
  fit((x: number[]) => x.map((v) => a() + b() * v), [a, b], [0, 2, 4, 6]);
  expectClose([a(), b.value], [0, 2], 0, 1e-10);
});

it("leaves the parameters alone when the fit fails", () => {
  const [a, b] = [Parameter(1), Parameter(3)];
  const model = (x: number) => a() * b() * x;
  expect(() => fit(model, [a, b], [0.1, 2, 4.2, 6])).toThrow("singular");
  expect(fit(model, [a, b], [0.1, 2, 4.2, 6], { warn: true })[4]).toBe(5);
  expect([a(), b()]).toEqual([1, 3]);
});

it("differences a narrow line far from zero as well as exact derivatives do", () => {
  const noise = normalNoise(8);
  const x = linspace(1420e6, 1420.1e6, 200);
  const y = x.map((v) => 3 * 16 ** -(((v - 1420.04e6) / 8e3) ** 2) + 0.1 * noise());
  const [h, c, w, b] = [2, 1420.042e6, 1e4, 0].map(Parameter);
  const [values, covariance] = fit((v: number) => h() * 16 ** -(((v - c()) / w()) ** 2) + b(), [h, c, w, b], y, x, 0.1);
  const exact = saltfit.curfit(x, y, { yerr: 0.1, function: "gauss" }).fit();
  expectClose(values, exact.coef, 1e-7);
  expectClose(covariance?.map((row, j) => Math.sqrt(row[j])) ?? [], exact.errors, 1e-6);
});

it("clips each side of a polynomial by its own threshold", () => {
  const x = linspace(0, 9, 40);
  const y = x.map((v, i) => 1 + 2 * v + (i === 5 ? 30 : 0));
  const [coefficients, fits] = poly(x, y, 1, 3, 3, 10);
  expectClose([...coefficients, fits], [2, 1, 2], 1e-13);
  expect([poly(x, y, 1, 3, 100, 10)[1], poly(x, y, 1, 3, 3, 1)[1]]).toEqual([1, 1]);
});

describe.skipIf(!hasPython("scipy"))("against scipy", () => {
  it("gives leastsq's values, covariance and residuals", () => {
    const noise = normalNoise(6);
    const x = linspace(0, 5, 40);
    const sigma = x.map((v) => 0.1 / (1 + v));
    const y = x.map((v, i) => 4 * Math.exp(-v / 2) + sigma[i] * noise());
    const expected = python(`${numpyArrays({ x, y, sigma })}
from scipy.optimize import leastsq
p, cov, info, *_ = leastsq(lambda p: (y - p[0] * np.exp(-x / p[1])) / sigma, [1, 1], full_output=True, ftol=1e-14)
show(p, cov, info["fvec"])`);
    const [height, scale] = [Parameter(1), Parameter(1)];
    const [, covariance, { fvec }] = fit((v: number) => height() * Math.exp(-v / scale()), [height, scale], y, {
      x,
      var: sigma,
    });
    expectClose([height(), scale()], expected[0], 1e-7);
    expectClose([...(covariance?.flat() ?? []), ...fvec], [...expected[1], ...expected[2]], 1e-4, 1e-9);
  });
});
