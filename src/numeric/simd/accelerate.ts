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
  { buffer }: Machine,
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
    const address = isArray ? arrayAddress(buffer, argument, role, copiesBack) : tableAddress(buffer, argument);
    if (address < 0) return undefined;
    numbers.push(address);
    if (role === "terms") numbers.push(argument.length);
  }
  numbers.push(length);
  return numbers;
}

function arrayAddress(buffer: ArrayBuffer, array: NumberArray, role: Role, copiesBack: (() => void)[]): number {
  if (array.buffer === buffer) return array.byteOffset;
  const address = reserve(array.byteLength);
  if (address < 0) return address;
  const own = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  const copy = new Uint8Array(buffer, address, array.byteLength);
  if (role !== "written") copy.set(own);
  if (role !== "read") copiesBack.push(() => own.set(copy));
  return address;
}
