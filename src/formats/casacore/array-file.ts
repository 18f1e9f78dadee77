/** table.fNi, in which the standard and incremental managers keep arrays. A bucket holds only each one's offset. */
import { type CellReader, type ManagerContext, PagedFile } from "./manager.ts";
import { damaged } from "./stream.ts";
import { byteLength, countOf, type DataType, decodeNumbers } from "./values.ts";

const MAX_PREFIX_BYTES = 136;

export class ArrayFile {
  readonly #file: PagedFile;
  /** From version 1 on, each array starts with a count of the rows that share it. */
  readonly #skipped: number;

  constructor(context: ManagerContext) {
    this.#file = new PagedFile(context.open("i"), context.table.little);
    const header = this.#file.stream(0, 12);
    this.#skipped = header.uint() > 0 ? 4 : 0;
    this.#file.check(header.size(true), 0);
  }

  /** An offset of 0 stands for no array. */
  column(type: DataType, offsetOf: (row: number) => number): CellReader {
    const file = this.#file;
    const locate = (row: number): { shape: number[]; start: number } | undefined => {
      const offset = offsetOf(row);
      if (offset === 0) return undefined;
      const stream = file.stream(offset + this.#skipped, MAX_PREFIX_BYTES);
      const shape = stream.axes();
      if (shape.length === 0) return undefined;
      const start = offset + this.#skipped + stream.at;
      file.check(start, byteLength(type === "String" ? "uInt" : type, countOf(shape)));
      return { shape, start };
    };
    return {
      shape: (row) => locate(row)?.shape,
      cell: (row) => {
        const found = locate(row);
        if (!found) return undefined;
        const { shape, start } = found;
        const count = countOf(shape);
        if (type === "String") return { shape, values: this.#texts(start, count) };
        return { shape, values: decodeNumbers(type, file.read(start, byteLength(type, count)), count, file.little) };
      },
    };
  }

  /** An array of strings is one of offsets, at each of which stands a counted string. */
  #texts(start: number, count: number): string[] {
    const file = this.#file;
    let room = file.size;
    return Array.from(file.stream(start, 4 * count).numbers("uInt", count), (offset) => {
      const length = offset === 0 ? 0 : file.stream(offset, 4).uint();
      room -= length;
      if (room < 0) throw damaged(file.path, "its strings are longer than the file");
      return file.read(offset + 4, length).toString();
    });
  }
}
