/**
 * Joins a plain loop to its SIMD twin in assembly/, which agrees with it to rounding. The plain one serves for short
 * arrays, and where WebAssembly cannot run.
 */
import { type Machine, machine, reserve, tableAddress, withScratch } from "./machine.ts";

/**
 * How an argument is passed. Arrays that are read, written or updated are as long as the first argument. "terms" is an
 * array of any length, which may be changed. A "table" is a list of columns, which must never change.
 */
type Role = "read" | "written" | "updated" | "terms" | "table" | "number";
type NumberArray = Uint8Array | Float32Array | Float64Array;
type Argument = NumberArray | readonly Float64Array[] | number;

/** Below this length the passing costs more than SIMD saves. */
const MIN_LENGTH = 256;
const TINY_BYTES = 64;

export type Accelerated<Loop> = Loop & { readonly plain: Loop };

/** A function like `plain`, which runs the SIMD loop called `name` where it can. Arrays not in scratch are copied. */
export function accelerate<Arguments extends [NumberArray, ...Argument[]], Result>(
  name: string,
  roles: { readonly [Place in keyof Arguments]: Role },
  plain: (...given: Arguments) => Result,
): Accelerated<typeof plain> {
  const run = (...given: Arguments): Result => {
    const simd = given[0].length >= MIN_LENGTH ? machine() : undefined;
    if (!simd) return plain(...given);
    return withScratch(() => {
      const copiesBack: (() => void)[] = [];
      const numbers = passed(simd, roles, given, copiesBack);
      if (!numbers) return plain(...given);
      const result = simd.loops[name](...numbers);
      for (const copyBack of copiesBack) copyBack();
      return result as Result;
    });
  };
  return Object.assign(run, { plain });
}

/** The arguments as numbers and addresses, with the common length last. Undefined if they do not fit. */
function passed(
  simd: Machine,
  roles: readonly Role[],
  given: readonly [NumberArray, ...Argument[]],
  copiesBack: (() => void)[],
): number[] | undefined {
  const { length } = given[0];
  const numbers: number[] = [];
  for (let place = 0; place < roles.length; place++) {
    const role = roles[place];
    const argument = given[place];
    if (typeof argument === "number") {
      numbers.push(argument);
      continue;
    }
    const isArray = ArrayBuffer.isView(argument);
    if (role !== "terms" && (isArray ? argument : argument[0]).length !== length) return undefined;
    const address = isArray ? arrayAddress(simd, argument, role, copiesBack) : tableAddress(simd.buffer, argument);
    if (address < 0) return undefined;
    numbers.push(address);
    if (role === "terms") numbers.push(argument.length);
  }
  numbers.push(length);
  return numbers;
}

function arrayAddress(simd: Machine, array: NumberArray, role: Role, copiesBack: (() => void)[]): number {
  // A tiny array has no buffer until it is asked for one, and making that takes longer than the loop.
  const isTiny = array.byteLength <= TINY_BYTES;
  if (!isTiny && array.buffer === simd.buffer) return array.byteOffset;
  const address = reserve(array.byteLength);
  if (address < 0) return address;
  const memory = simd.views[array.BYTES_PER_ELEMENT];
  const first = address / array.BYTES_PER_ELEMENT;
  if (role !== "written") memory.set(array, first);
  if (role !== "read") copiesBack.push(() => array.set(memory.subarray(first, first + array.length)));
  return address;
}
