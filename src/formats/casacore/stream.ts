/** casacore's serial format, AipsIO: numbers, counted strings, and nested objects with a length, type and version. */
import { SaltFormatError } from "../../errors.ts";
import { byteLength, decodeNumbers, encodeNumbers, type Numbers, type NumberType } from "./values.ts";

const MAGIC = 0xbebebebe;
const MAX_AXES = 32;
const MAX_DEPTH = 40;

export function damaged(path: string, cause: string): SaltFormatError {
  return new SaltFormatError(`${path} is cut short or damaged: ${cause}. Copy the whole table again.`);
}

/** Reads on from a place in a buffer, and never past its end. */
export class StreamReader {
  #depth = 0;

  constructor(
    readonly path: string,
    private readonly buffer: Buffer,
    readonly little: boolean,
    public at = 0,
  ) {}

  bytes(length: number): Buffer {
    return this.buffer.subarray(this.#advance(length), this.at);
  }

  bool(): boolean {
    return (this.buffer[this.#advance(1)] & 1) === 1;
  }

  uint(): number {
    return this.int() >>> 0;
  }

  int(): number {
    const at = this.#advance(4);
    return this.little ? this.buffer.readInt32LE(at) : this.buffer.readInt32BE(at);
  }

  /** A count or offset, which later versions of an object hold in 64 bits. */
  size(wide: boolean): number {
    const first = this.uint();
    if (!wide) return first;
    return this.little ? first + 2 ** 32 * this.uint() : 2 ** 32 * first + this.uint();
  }

  text(): string {
    return this.bytes(this.uint()).toString();
  }

  numbers(type: NumberType, count: number): Numbers {
    return decodeNumbers(type, this.bytes(byteLength(type, count)), count, this.little);
  }

  /** Each item must take at least a byte. */
  list<T>(count: number, item: () => T): T[] {
    if (count > this.buffer.length - this.at) throw damaged(this.path, "a list is longer than the file");
    return Array.from({ length: count }, item);
  }

  /** A count of axes and their lengths. */
  axes(wide = false): number[] {
    const count = this.uint();
    if (count > MAX_AXES) throw damaged(this.path, `an array has ${count} axes`);
    return this.list(count, () => this.size(wide));
  }

  shape(): number[] {
    return this.object("IPosition", (version) => this.axes(version > 1));
  }

  block(wide = false): Numbers {
    return this.object("Block", () => this.numbers(wide ? "Int64" : "uInt", this.uint()));
  }

  /** Read an object of `type`, or of a template of that name, and pass over whatever `read` leaves of it. */
  object<T>(type: string, read: (version: number) => T): T {
    if (this.#depth === 0 && this.uint() !== MAGIC) throw damaged(this.path, `its ${type} is missing`);
    const end = this.at + this.uint();
    if (this.text().split("<")[0] !== type || this.#depth > MAX_DEPTH) {
      throw damaged(this.path, `its ${type} is missing`);
    }
    this.#depth++;
    const value = read(this.uint());
    this.#depth--;
    this.#advance(end - this.at);
    return value;
  }

  #advance(length: number): number {
    if (!(length >= 0 && this.at + length <= this.buffer.length)) throw damaged(this.path, "a length is wrong");
    this.at += length;
    return this.at - length;
  }
}

export class StreamWriter {
  readonly #parts: Buffer[] = [];
  #length = 0;
  #depth = 0;

  constructor(private readonly little: boolean) {}

  bytes(bytes: Buffer): this {
    this.#parts.push(bytes);
    this.#length += bytes.length;
    return this;
  }

  numbers(type: NumberType, values: ArrayLike<number>): this {
    return this.bytes(encodeNumbers(type, values, this.little));
  }

  bool(value: boolean): this {
    return this.numbers("Bool", [Number(value)]);
  }

  /** Signed or not. */
  ints(...values: number[]): this {
    return this.numbers("Int", values);
  }

  text(text: string): this {
    return this.ints(Buffer.byteLength(text)).bytes(Buffer.from(text));
  }

  shape(shape: readonly number[]): this {
    return this.object("IPosition", 1, () => this.ints(shape.length, ...shape));
  }

  block(values: readonly number[]): this {
    return this.object("Block", 1, () => this.ints(values.length).numbers("uInt", values));
  }

  object(type: string, version: number, write: () => void): this {
    if (this.#depth++ === 0) this.ints(MAGIC);
    const [start, part] = [this.#length, this.#parts.length];
    this.ints(0).text(type).ints(version);
    write();
    this.#parts[part] = encodeNumbers("uInt", [this.#length - start], this.little);
    this.#depth--;
    return this;
  }

  finish(): Buffer {
    return Buffer.concat(this.#parts);
  }
}
