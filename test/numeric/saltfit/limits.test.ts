import { expect, it } from "vitest";
import { parseExpression } from "../../../src/numeric/expression/parse.ts";
import { curfit } from "../../../src/numeric/saltfit/index.ts";

const x = Array.from({ length: 4001 }, (_, i) => i);
const y = x.map(Math.sqrt);
const spline = { function: "spline", order: 1 } as const;

it.each<[string, number, (size: number) => unknown, RegExp]>([
  ["the degree", 200, (order) => curfit(x, y, { order }), /limit of 200/],
  ["a polynomial surface of 496 terms", 30, (order) => curfit(x, y, { x2: y, order }), /528 terms.*limit of 500/],
  ["a spline surface of 484 terms", 21, (pieces) => curfit(x, y, { ...spline, x2: y, pieces }), /529.*limit of 500/],
  ["the size of y", 119, (power) => curfit([0, 1], [0, 1.1 * 10 ** power], { order: 0 }).fit(), /another unit/],
  ["the smallness of y", 120, (power) => curfit([0, 1], [0, 1.1 * 10 ** -power], { order: 0 }).fit(), /another unit/],
  ["an expression's length", 10000, (length) => parseExpression("a".padEnd(length)), /over 10000 characters/],
  ["its operations", 1000, (count) => parseExpression(`${"a+".repeat(count)}a`), /over 1000 operations/],
  ["its levels", 100, (n) => parseExpression(`${"(".repeat(n - 1)}a${")".repeat(n - 1)}`), /over 100 deep/],
])("takes %s at its limit, and not past it", (_, limit, attempt, message) => {
  expect(() => attempt(limit)).not.toThrow();
  expect(() => attempt(limit + 1)).toThrow(message);
});

it("limits a spline's covariance matrix, and its size with errors in x", () => {
  expect(() => curfit(x, y, spline).fit().covariance).toThrow(/limited to 4000/);
  expect(() => curfit(x, y, { ...spline, pieces: 500, xerr: 1, yerr: 1 }).fit()).toThrow(/501.*limit of 500/);
});
