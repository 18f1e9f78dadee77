import fc from "fast-check";
import { expect, test } from "vitest";
import { piecewiseMatrix } from "../../src/numeric/piecewise-polynomials.ts";
import { PolynomialBasis } from "../../src/numeric/polynomials.ts";
import { tabulatedMatrix } from "../../src/numeric/tall-matrix.ts";
import { expectClose, normalNoise } from "../support/numbers.ts";

test("products piece by piece equal those with the whole columns", () => {
  const integer = (min: number, max: number) => fc.integer({ min, max });
  const check = (degree: number, first: number, spare: number, beyond: number) => {
    // The narrowest interval that is accepted for this degree, or a wider one.
    const last = first + Math.max(512, 41 * degree ** 2) + spare;
    const count = last + 1 + beyond;
    const basis = new PolynomialBasis("legendre", degree, first, last);
    const noise = normalNoise(first);
    const inGap = (i: number) => i > first + 100 && i < first + 100 + spare / 2;
    const used = new Uint8Array(count).map((_, i) => Number(i >= first && i <= last && !inGap(i) && noise() < 2.8));
    const values = new Float32Array(count).map(noise);
    const coefficients = new Float64Array(degree + 1).map(noise);
    const whole = tabulatedMatrix(basis.columns(Array.from(values, (_, i) => i)));
    const [fast, plain] = [piecewiseMatrix(basis, count) ?? expect.unreachable(), whole].map((matrix) => {
      const [residual, curve] = [new Float32Array(count), new Float64Array(count)];
      const squares = matrix.subtract(residual, values, used, coefficients);
      matrix.curve(coefficients, curve);
      return { residual, curve, squares, products: matrix.project(values, used), upper: matrix.factor(used)?.upper };
    });
    expectClose(fast.products, plain.products, 0, 1e-10);
    expectClose(fast.curve, plain.curve, 1e-10, 1e-10);
    expectClose(fast.upper ?? [], plain.upper ?? [1], 0, 1e-9);
    expectClose(fast.residual, plain.residual, 2 ** -23, 1e-10);
    expect(fast.squares / plain.squares).toBeCloseTo(1, 7);
  };
  fc.assert(fc.property(integer(0, 11), integer(0, 900), integer(0, 4000), integer(0, 900), check), { numRuns: 40 });
});

test("a narrow interval or a high degree is declined", () => {
  expect(piecewiseMatrix(new PolynomialBasis("legendre", 5, 100, 400), 8192)).toBeUndefined();
  expect(piecewiseMatrix(new PolynomialBasis("legendre", 20, 0, 8191), 8192)).toBeUndefined();
});
