import { describe, expect, it } from "vitest";
import { Random } from "../../src/numeric/random.ts";

const COUNT = 200_000;
const draws = (draw: () => number) => Array.from({ length: COUNT }, draw);
const share = (values: number[], test: (value: number) => boolean) => values.filter(test).length / values.length;
const expectShare = (found: number, wanted: number) =>
  expect(Math.abs(found - wanted)).toBeLessThan(4.5 * Math.sqrt(wanted / COUNT) + 1e-5);

describe("Random", () => {
  it("repeats for one seed and differs between seeds", () => {
    const first = (seed: number) => new Random(seed).uniform();
    expect(first(7)).toBe(first(7));
    expect(new Set([0, 1, 2, -1, 2 ** 32, 2 ** 40].map(first)).size).toBe(6);
  });

  it("draws normal values with the tabulated tails", () => {
    const random = new Random(1);
    const values = draws(() => random.normal(5, 2));
    for (const [limit, wanted] of [
      [5, 0.5],
      [7, 0.158655],
      [11, 0.00135],
    ]) {
      expectShare(
        share(values, (value) => value > limit),
        wanted,
      );
    }
  });

  it.each([0.3, 9.9, 10, 45])("draws Poisson counts of mean %d with the exact probabilities", (mean) => {
    const random = new Random(2);
    const values = draws(() => random.poisson(mean));
    for (let count = 0, probability = Math.exp(-mean); count < 2 * mean + 5; probability *= mean / ++count) {
      expectShare(
        share(values, (value) => value === count),
        probability,
      );
    }
  });
});
