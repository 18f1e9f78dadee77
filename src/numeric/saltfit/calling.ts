/** Python's calling habits: named arguments, None, and functions that take a number or an array alike. */
import { SaltParameterError } from "../../errors.ts";

/** An array or typed array. */
export type Numbers = ArrayLike<number>;

/** Takes a number or an array, and returns the same. A surface takes its second coordinate too. */
export interface Vectorised {
  (x: number, x2?: number): number;
  (x: Numbers, x2?: number | Numbers): number[];
}

export function vectorised(at: (x: number, x2?: number) => number): Vectorised {
  const call = (x: number | Numbers, x2?: number | Numbers): number | number[] => {
    if (typeof x === "number") return at(x, typeof x2 === "number" ? x2 : undefined);
    const values = numbersOf("x", x);
    const seconds = x2 === undefined ? undefined : onePerPoint("x2", x2, values.length);
    return Array.from(values, (value, i) => at(value, seconds?.[i]));
  };
  return call as Vectorised;
}

/** A copy of an argument that must be an array of numbers. `null` and `undefined` elements are missing values. */
export function numbersOf(name: string, values: Numbers): Float64Array {
  if (typeof values !== "object" || typeof values?.length !== "number")
    throw new SaltParameterError(`${name} must be an array of numbers.`);
  return Float64Array.from(values, (value: unknown, i) => {
    if (typeof value === "number" || value === null || value === undefined) return value ?? Number.NaN;
    throw new SaltParameterError(`${name}[${i}] is of type ${typeof value}. Give a flat array of numbers.`);
  });
}

/** `count` numbers, from that many or from one for all. */
export function onePerPoint(name: string, values: number | Numbers, count: number): Float64Array {
  const numbers = typeof values === "number" ? new Float64Array(count).fill(values) : numbersOf(name, values);
  if (numbers.length === count) return numbers;
  throw new SaltParameterError(`${name} has ${numbers.length} values for ${count} points. Give one for each.`);
}

/** Arguments in the `positional` order, of which the last may be an object that names these or any of `others`. */
export function namedArguments<Options>(
  values: readonly unknown[],
  positional: readonly (keyof Options & string)[],
  others: readonly (keyof Options & string)[] = [],
): Partial<Options> {
  const last = values.at(-1);
  const named = typeof last === "object" && last !== null && !("length" in last) ? last : undefined;
  const leading = named ? values.slice(0, -1) : values;
  const known: string[] = [...positional, ...others];
  if (leading.length > positional.length)
    throw new SaltParameterError(`There are too many arguments: the last is ${positional.at(-1)}.`);
  const entries = [...leading.map((value, k) => [positional[k], value] as const), ...Object.entries(named ?? {})];
  const unknown = entries.find(([name]) => !known.includes(name));
  if (unknown)
    throw new SaltParameterError(`${unknown[0]} is not an option here. The options are ${known.join(", ")}.`);
  return Object.fromEntries(entries.filter(([, value]) => value !== null && value !== undefined)) as Partial<Options>;
}
