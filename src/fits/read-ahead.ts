/** Serves short reads from a window, so that many of them cost one system call. */
import type { ByteSource } from "../files/byte-source.ts";
import { copyBytes } from "./numbers.ts";

export const SHORT_READ_BYTES = 2 ** 13;
const FEW_SINGLES = 256;

export class ReadAhead {
  #window = new Uint8Array(0);
  #numbers = new DataView(this.#window.buffer);
  #start = 0;
  #end = 0;

  constructor(
    private readonly source: ByteSource,
    private readonly windowBytes: number,
  ) {}

  readInto(target: Uint8Array, position: number): void {
    if (this.#suits(target.length)) this.copyInto(target, 0, target.length, position);
    else this.source.readInto(target, position);
  }

  /** Fill `count` bytes of `target` from `at` on. */
  copyInto(target: Uint8Array, at: number, count: number, position: number): void {
    if (!this.#suits(count)) {
      this.source.readInto(target.subarray(at, at + count), position);
      return;
    }
    const from = this.#load(position, count);
    copyBytes(this.#window, from, target, at, count);
  }

  /** Fill `target` with a few big-endian singles. False if they are so many that copying and swapping is faster. */
  fewSinglesInto(target: Float32Array, position: number): boolean {
    const { length } = target;
    if (length > FEW_SINGLES || !this.#suits(4 * length)) return false;
    const from = this.#load(position, 4 * length);
    const numbers = this.#numbers;
    for (let i = 0; i < length; i++) target[i] = numbers.getFloat32(from + 4 * i);
    return true;
  }

  /** Bring these bytes into the window, and return their place there. */
  #load(position: number, count: number): number {
    if (position >= this.#start && position + count <= this.#end) return position - this.#start;
    if (this.#window.length === 0) {
      this.#window = new Uint8Array(new ArrayBuffer(this.windowBytes));
      this.#numbers = new DataView(this.#window.buffer);
    }
    const length = Math.max(count, Math.min(this.windowBytes, this.source.size - position));
    this.#end = this.#start;
    this.source.readInto(length === this.windowBytes ? this.#window : this.#window.subarray(0, length), position);
    this.#start = position;
    this.#end = position + length;
    return 0;
  }

  #suits(count: number): boolean {
    return count <= SHORT_READ_BYTES && count <= this.windowBytes;
  }
}
