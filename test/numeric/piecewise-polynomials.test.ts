import fc from "fast-check";
import { expect, test } from "vitest";
import { piecewiseProducts } from "../../src/numeric/piecewise-polynomials.ts";
import { PolynomialBasis } from "../../src/numeric/polynomials.ts";
import { dot } from "../../src/numeric/vectors.ts";
import { expectClose, normalNoise } from "../support/numbers.ts";

test("products piece by piece equal those with the whole columns", () => {
  const integer = (min: number, max: number) => fc.integer({ min, max });
  const check = (degree: number, first: number, span: number, beyond: number) => {
    const [last, count] = [first + span, first + span + 1 + beyond];
    const basis = new PolynomialBasis("legendre", degree, first, last);
    const columns = basis.columns(Array.from({ length: count }, (_, i) => i));
    const noise = normalNoise(first);
    const values = new Float64Array(count).map((_, i) => (i >= first && i <= last ? noise() : 0));
    const coefficients = new Float64Array(degree + 1).map(noise);
    const [projection, sum] = [new Float64Array(degree + 1), new Float64Array(count)];
    const products = piecewiseProducts(basis, count);
    products?.project(values, projection);
    products?.sum(coefficients, sum);
    expectClose(
      projection,
      columns.map((column) => dot(column, values)),
      0,
      1e-10,
    );
    expectClose(
      sum,
      sum.map((_, i) => basis.evaluate(coefficients, i)),
      1e-10,
      1e-10,
    );
  };
  fc.assert(fc.property(integer(0, 12), integer(0, 900), integer(2048, 9000), integer(0, 900), check), { numRuns: 25 });
});

test("a narrow interval or a high degree is declined", () => {
  expect(piecewiseProducts(new PolynomialBasis("legendre", 5, 100, 400), 8192)).toBeUndefined();
  expect(piecewiseProducts(new PolynomialBasis("legendre", 20, 0, 8191), 8192)).toBeUndefined();
});
