import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { BSplineBasis } from "../../src/numeric/b-splines.ts";
import { BandedLeastSquares } from "../../src/numeric/banded-least-squares.ts";
import { LinearLeastSquares, standardErrors } from "../../src/numeric/linear-least-squares.ts";
import { NormalEquations } from "../../src/numeric/normal-equations.ts";
import { PolynomialBasis } from "../../src/numeric/polynomials.ts";
import { expectClose, linspace, normalNoise, numpyArrays } from "../support/numbers.ts";
import { hasPython, python } from "../support/peers.ts";

const noise = normalNoise(2);
const x = linspace(2, 12, 300);
const sigma = x.map((v) => 0.1 + v / 50);
const y = x.map((v, i) => Math.sin(v) + sigma[i] * noise());

function solveColumns(columns: Float64Array[], values = y) {
  const problem = new LinearLeastSquares(columns.length);
  for (const i of values.keys())
    problem.add(
      columns.map((column) => column[i]),
      values[i],
      sigma[i],
    );
  return problem.solve();
}

it("recovers any polynomial from its values", () => {
  const kinds = fc.constantFrom("power", "legendre", "chebyshev");
  fc.assert(
    fc.property(kinds, fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 8 }), (kind, truth) => {
      const basis = new PolynomialBasis(kind, truth.length - 1, 2, 12);
      expectClose(
        solveColumns(
          basis.columns(x),
          x.map((v) => basis.evaluate(truth, v)),
        ).coefficients,
        truth,
        0,
        1e-10,
      );
    }),
  );
});

it("calls dependent terms singular", () => {
  const columns = [x.map(() => 1), x, x.map((v) => 3 * v - 0.1)];
  expect(solveColumns(columns).verdict).toBe("singular");
  expect(solveColumns(columns).coefficients[0]).toBeNaN();
  expect(new NormalEquations(columns).singular).toBe(true);
});

it("ignores NaN under a zero weight in the normal equations", () => {
  const equations = new NormalEquations(new PolynomialBasis("power", 1).columns([0, 1, 2, 3]), [1, 0, 1, 1]);
  expectClose(equations.evaluate(equations.solve([1, Number.NaN, 5, 7]), new Float64Array(4)), [1, 3, 5, 7], 1e-14);
  expect(equations.dof).toBe(1);
});

it("calls a spline singular when a term has no points under it", () => {
  const basis = new BSplineBasis(1, 0, 10, [4, 5, 6]);
  const problem = new BandedLeastSquares(basis.termCount, 2);
  const band = new Float64Array(2);
  for (const v of [0, 1, 2, 3, 7, 8, 9, 10]) problem.add(basis.at(v, band), band, v);
  expect(problem.solve().verdict).toBe("singular");
});

describe.skipIf(!hasPython("scipy"))("against numpy and scipy", () => {
  it.each([
    ["power", "Polynomial"],
    ["legendre", "Legendre"],
    ["chebyshev", "Chebyshev"],
  ] as const)("fits a weighted %s series", (kind, name) => {
    const [coefficients, covariance, chiSquare, slope, raw] = python(`${numpyArrays({ x, y, sigma })}
P = np.polynomial.${name}
p = P.fit(x, y, 5, w=1 / sigma)
A = np.array([P.basis(n, [2, 12])(x) / sigma for n in range(6)])
show(p.coef, np.linalg.inv(A @ A.T), (((y - p(x)) / sigma) ** 2).sum(), p.deriv()(3.3), P.basis(5, [2, 12]).convert(kind=np.polynomial.Polynomial).coef)`);
    const basis = new PolynomialBasis(kind, 5, 2, 12);
    const fit = solveColumns(basis.columns(x));
    expectClose(fit.coefficients, coefficients, 1e-10);
    expectClose(fit.covariance, covariance, 1e-9);
    expectClose([fit.chiSquare, basis.slope(fit.coefficients, 3.3)], [...chiSquare, ...slope], 1e-11);
    expectClose(basis.rawPowers()[5], raw, 1e-12);
    expectClose(
      new NormalEquations(
        basis.columns(x),
        sigma.map((s) => s ** -2),
      ).solve(y),
      coefficients,
      1e-9,
    );
  });

  it("fits a spline on given knots, from rows in any order", () => {
    const [coefficients, curve] = python(`${numpyArrays({ x, y, sigma })}
from scipy.interpolate import splrep, splev
tck = splrep(x, y, 1 / sigma, t=[4, 5, 8, 9.5])
show(tck[1][:8], [splev(13, tck), splev(6.1, tck, 1)])`);
    const basis = new BSplineBasis(3, 2, 12, [4, 5, 8, 9.5]);
    const problem = new BandedLeastSquares(basis.termCount, 4);
    const band = new Float64Array(4);
    for (const i of Array.from(x.keys(), (k) => (k * 77) % 300))
      problem.add(basis.at(x[i], band), band, y[i], sigma[i]);
    const fit = problem.solve();
    const dense = solveColumns(basis.columns(x));
    expectClose(fit.coefficients, coefficients, 1e-10);
    expectClose([basis.evaluate(fit.coefficients, 13), basis.slope(fit.coefficients, 6.1)], curve, 1e-10);
    expectClose([fit.chiSquare], [dense.chiSquare], 1e-12);
    expectClose(
      problem
        .covarianceBand()
        .filter((_, k) => k % 4 === 0)
        .map(Math.sqrt),
      standardErrors(dense.covariance),
      1e-10,
    );
  });
});
