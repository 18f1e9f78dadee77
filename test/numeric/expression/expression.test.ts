import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SaltParameterError } from "../../../src/errors.ts";
import { OPERATIONS } from "../../../src/numeric/expression/operations.ts";
import { leavesOf, parseExpression } from "../../../src/numeric/expression/parse.ts";
import { Tape } from "../../../src/numeric/expression/tape.ts";
import { expectClose } from "../../support/numbers.ts";
import { hasPython, python } from "../../support/peers.ts";

function evaluate(text: string, a = 3, b = 2) {
  const tape = new Tape(parseExpression(text), 2, (name) => "ab".indexOf(name));
  tape.slots.set([a, b]);
  return [tape.value(), ...tape.derivatives().subarray(0, 2)];
}

it.each([
  ["-a**2", -9],
  ["b^a^b", 512],
  ["b**-b*a", 0.75],
  ["a-b-1", 0],
  ["a/b/.5", 3],
  ["1.5D1 + 2.e-1", 15.2],
  ["COS[pi] * -(-a)", -3],
  ["max(a, b) + +b", 5],
])("reads %s", (text, value) => {
  expect(evaluate(text)[0]).toBe(value);
});

it.each([...OPERATIONS].map(([name, { operandCount }]) => [name, operandCount] as const))(
  "differentiates %s exactly",
  (name, count) => {
    const text = /^\w/.test(name) ? `${name}(${count === 1 ? "a*b" : "a, b"})` : `a ${name} b`;
    const [a, b] = name.endsWith("cosh") ? [1.3, 1.7] : [0.3, 1.7];
    const slope = (da: number, db: number) =>
      (evaluate(text, a + da, b + db)[0] - evaluate(text, a - da, b - db)[0]) / 2e-6;
    expectClose(evaluate(text, a, b).slice(1), [slope(1e-6, 0), slope(0, 1e-6)], 1e-8, 1e-9);
  },
);

it("takes the limit where a zero meets an infinity", () => {
  expect(evaluate("(0*a)**b", 3, 0.5)).toEqual([0, 0, 0]);
  expect(evaluate("b/(1+exp(a))", 1000)).toEqual([0, 0, 0]);
});

it("keeps quoted text apart from names", () => {
  expect(leavesOf(parseExpression(`"a-1.fits" - k*'b c'`))).toEqual([
    { kind: "quoted", text: "a-1.fits" },
    { kind: "name", name: "k" },
    { kind: "quoted", text: "b c" },
  ]);
});

it.each([
  ["2a", "has a at character 2"],
  ["a*(b", "ends"],
  ["constructor(a)", "not a function"],
  ["process.exit(1)", "character 8"],
  ["atan2(a)", "takes 2"],
])("refuses bad expression %#", (text, message) => {
  expect(() => parseExpression(text)).toThrow(message);
});

it("fails on rubbish only with a parameter error", () => {
  const text = fc.array(fc.constantFrom(..."ab1.e+-*/^()[],'\" ", "exp")).map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, (typed) => {
      try {
        parseExpression(typed);
      } catch (error) {
        expect(error).toBeInstanceOf(SaltParameterError);
      }
    }),
    { numRuns: 2000 },
  );
});

describe.skipIf(!hasPython("math"))("against Python", () => {
  it("gives the error functions", () => {
    const at = [-3, -0.2, 0.001, 0.02, 1, 5, 9];
    const expected = python(`import math; print([f(a) for a in [${at}] for f in (math.erf, math.erfc)])`);
    expectClose(
      at.flatMap((a) => [evaluate("erf(a)", a)[0], evaluate("erfc(a)", a)[0]]),
      expected,
      1e-11,
    );
  });
});
