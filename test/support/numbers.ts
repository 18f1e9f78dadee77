import { expect } from "vitest";

/** Every element within `absolute + relative × |expected|`. */
export function expectClose(got: ArrayLike<number>, expected: ArrayLike<number>, relative: number, absolute = 0) {
  expect(got.length).toBe(expected.length);
  for (let i = 0; i < got.length; i++) {
    const limit = absolute + relative * Math.abs(expected[i]);
    if (!(Math.abs(got[i] - expected[i]) <= limit)) {
      expect.fail(`element ${i} is ${got[i]}, not within ${limit} of ${expected[i]}`);
    }
  }
}

export function linspace(first: number, last: number, count: number) {
  return Float64Array.from({ length: count }, (_, i) => first + ((last - first) * i) / (count - 1));
}

/** A repeatable source of unit normal deviates. */
export function normalNoise(seed: number) {
  let state = seed * 7919 + 104729;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** Python statements that define each array under its name. */
export function numpyArrays(arrays: Record<string, ArrayLike<number>>) {
  const lines = Object.entries(arrays).map(([name, values]) => `${name} = np.array([${Array.from(values)}], float)`);
  return [
    "import json, numpy as np",
    "def show(*a): print(json.dumps([np.ravel(v).tolist() for v in a]))",
    ...lines,
  ].join("\n");
}
