/**
 * Joins a plain loop to its SIMD twin in assembly/, which agrees with it to rounding. The plain one serves for short
 * arrays, and where WebAssembly cannot run.
 */
import { type Machine, machine, maskAddress, spareAddress, tableAddress, wholeLines } from "./machine.ts";

/**
 * How an argument is passed.
 * - Arrays that are "read", "written" or "updated" are as long as the first argument.
 * - So is a "mask", which must never change. A loop takes at most one.
 * - "factors" are read and "terms" are updated, and both may have any length.
 * - "vectors" are a list of arrays that are read, each as long as the first argument.
 * - A "table" is a list of arrays of one length, which must never change. "columns" are a table as long as the first argument.
 */
type Role = "read" | "written" | "updated" | "mask" | "factors" | "terms" | "vectors" | "table" | "columns" | "number";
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
  const passing = new Passing(roles);
  let loop: Machine["loops"][string] | undefined;
  const run = (...given: Arguments): Result => {
    const { length } = given[0];
    const simd = length >= MIN_LENGTH ? machine() : undefined;
    if (!simd || !passing.take(simd, given, length)) return plain(...given);
    loop ??= simd.loops[name];
    const result = loop(...passing.numbers);
    if (passing.hasCopies) passing.copyBack(simd, given);
    return result as Result;
  };
  return Object.assign(run, { plain });
}

/** The arguments of one loop's present call. It serves every call, since a loop runs for each row and calls no other. */
class Passing {
  /** The arguments as numbers and addresses, with the common length last. */
  readonly numbers: number[] = [];
  /** Whether the loop may change any copy. */
  hasCopies = false;
  private copiedBytes = 0;
  /** For each argument, its place in `numbers`. The length of "factors" or "terms" follows their address. */
  private readonly slots: number[] = [];
  /** For each argument, the address of a copy that the loop may change, or -1. */
  private readonly copies: number[];
  /** The last call's arrays that lay in scratch. Rows mostly come in the same ones, whose addresses then stand. */
  private readonly settled: (Argument | undefined)[];
  private length = 0;

  constructor(private readonly roles: readonly Role[]) {
    for (const role of roles) {
      this.slots.push(this.numbers.push(0) - 1);
      if (role === "factors" || role === "terms") this.numbers.push(0);
    }
    this.numbers.push(0);
    this.copies = roles.map(() => -1);
    this.settled = roles.map(() => undefined);
  }

  /** False if the arguments do not fit. */
  take(simd: Machine, given: readonly Argument[], length: number): boolean {
    const { numbers, settled } = this;
    if (length !== this.length) {
      settled.fill(undefined);
      numbers[numbers.length - 1] = this.length = length;
    }
    this.copiedBytes = 0;
    this.hasCopies = false;
    for (let place = 0; place < given.length; place++) {
      const argument = given[place];
      if (argument === settled[place]) continue;
      if (typeof argument === "number") numbers[this.slots[place]] = argument;
      else if (!this.takeArray(simd, argument, place)) return false;
    }
    return true;
  }

  copyBack(simd: Machine, given: readonly Argument[]): void {
    for (let place = 0; place < given.length; place++) {
      if (this.copies[place] < 0) continue;
      const array = given[place] as NumberArray;
      const first = this.copies[place] / array.BYTES_PER_ELEMENT;
      array.set(simd.views[array.BYTES_PER_ELEMENT].subarray(first, first + array.length));
    }
  }

  private takeArray(simd: Machine, argument: Exclude<Argument, number>, place: number): boolean {
    const role = this.roles[place];
    const slot = this.slots[place];
    this.settled[place] = undefined;
    this.copies[place] = -1;
    if (!ArrayBuffer.isView(argument)) {
      if (role !== "table" && argument[0]?.length !== this.length) return false;
      this.numbers[slot] = role === "vectors" ? this.copyOfAll(simd, argument) : tableAddress(simd.buffer, argument);
      return this.numbers[slot] >= 0;
    }
    if (role === "factors" || role === "terms") this.numbers[slot + 1] = argument.length;
    else if (argument.length !== this.length) return false;
    const kept = role === "mask" ? maskAddress(simd, argument) : -1;
    this.numbers[slot] = kept >= 0 ? kept : this.addressOf(simd, argument, place);
    return this.numbers[slot] >= 0;
  }

  private copyOfAll(simd: Machine, vectors: readonly Float64Array[]): number {
    const address = this.spare(8 * this.length * vectors.length);
    for (let j = 0; address >= 0 && j < vectors.length; j++)
      simd.views[8].set(vectors[j], address / 8 + j * this.length);
    return address;
  }

  private spare(bytes: number): number {
    const address = spareAddress(this.copiedBytes, bytes);
    this.copiedBytes += wholeLines(bytes);
    return address;
  }

  private addressOf(simd: Machine, array: NumberArray, place: number): number {
    const { byteLength } = array;
    // A tiny array has no buffer until it is asked for one, and making that takes longer than the loop.
    if (byteLength > TINY_BYTES && array.buffer === simd.buffer) {
      this.settled[place] = array;
      return array.byteOffset;
    }
    const address = this.spare(byteLength);
    if (address < 0) return address;
    const role = this.roles[place];
    if (role !== "written") simd.views[array.BYTES_PER_ELEMENT].set(array, address / array.BYTES_PER_ELEMENT);
    if (role === "written" || role === "updated" || role === "terms") {
      this.copies[place] = address;
      this.hasCopies = true;
    }
    return address;
  }
}
