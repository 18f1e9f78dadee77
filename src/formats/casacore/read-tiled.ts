/**
 * The tiled managers. Cells of one shape are stacked into a cube, which is cut into tiles of equal shape. A tile holds
 * its part of each of the manager's columns in turn. The header, table.fN, is always big-endian.
 */
import { keywordRecord, keywordTexts } from "./keywords.ts";
import { type CellReader, firstAtLeast, isRising, type Manager, type ManagerContext, PagedFile } from "./manager.ts";
import { damaged, type StreamReader } from "./stream.ts";
import {
  byteLength,
  countOf,
  type DataType,
  decodeNumbers,
  isComplex,
  type Numbers,
  type NumberType,
  TYPES,
} from "./values.ts";

interface Cube {
  readonly shape: readonly number[];
  readonly tile: readonly number[];
  /** The M of table.fN_TSMM; negative for a cube that holds nothing. */
  readonly file: number;
  readonly offset: number;
}

/** A row's cube, and its place along the last axis unless it fills the cube. */
type Locate = (row: number) => { readonly cube: Cube | undefined; readonly plane?: number };

interface Layout {
  readonly rowCount: number;
  readonly name: string;
  readonly cubes: readonly Cube[];
}

export class TiledReader implements Manager {
  readonly rowCount: number;
  readonly #path: string;
  readonly #locate: Locate;
  /** The columns in a tile, in their order there. */
  readonly #stored: { readonly name: string; readonly type: NumberType }[];
  readonly #files = new Map<number, PagedFile>();

  constructor(private readonly context: ManagerContext) {
    const header = new PagedFile(context.open(""), false);
    const stream = header.stream(0, header.size);
    const { rowCount, name, locate } = stream.object(context.type, () => {
      if (context.type !== "TiledShapeStMan") stream.shape();
      const layout = readLayout(stream);
      return { ...layout, locate: readRowMap(stream, context.type, layout.cubes) };
    });
    this.rowCount = rowCount;
    this.#path = header.path;
    this.#locate = locate;
    const listed = keywordTexts(keywordRecord(context.table.privateKeywords, `Hypercolumn_${name}`), "data");
    this.#stored = (listed.length > 0 ? listed : context.columns.map((column) => column.name))
      .flatMap((wanted) => context.columns.filter((column) => column.name === wanted))
      .flatMap(({ name, type }) => (type && type !== "String" ? [{ name, type }] : []))
      .sort((a, b) => TYPES[a.type].bytes - TYPES[b.type].bytes)
      .reverse();
  }

  column(place: number, type: DataType): CellReader {
    const { name } = this.context.columns[place];
    const order = this.#stored.findIndex((column) => column.name === name);
    if (order < 0 || type === "String") throw damaged(this.#path, `its tiles do not hold the column ${name}`);
    const find = (row: number): { cube: Cube; plane: number; shape: readonly number[] } | undefined => {
      const { cube, plane } = this.#locate(row);
      if (!cube || cube.file < 0 || cube.shape.length === 0) return undefined;
      if (plane !== undefined && !(plane >= 0 && plane < cube.shape[cube.shape.length - 1])) {
        throw damaged(this.#path, `row ${row} lies outside its tiles`);
      }
      const shape = plane === undefined ? cube.shape : cube.shape.slice(0, -1);
      this.#fileOf(cube).check(0, byteLength(type, countOf(shape)));
      return { cube, plane: plane ?? 0, shape };
    };
    return {
      shape: (row) => find(row)?.shape,
      cell: (row) => {
        const found = find(row);
        return found && { shape: found.shape, values: this.#gather(found.cube, found.shape, found.plane, order) };
      },
    };
  }

  #fileOf({ file }: Cube): PagedFile {
    const open = this.#files.get(file) ?? new PagedFile(this.context.open(`_TSM${file}`), this.context.table.little);
    this.#files.set(file, open);
    return open;
  }

  /** Collect a cell from each tile that it crosses. */
  #gather(cube: Cube, shape: readonly number[], plane: number, order: number): Numbers {
    const file = this.#fileOf(cube);
    const { type } = this.#stored[order];
    const width = isComplex(type) ? 2 : 1;
    const tile = cube.tile.slice(0, shape.length);
    const depth = cube.tile[shape.length] ?? 1;
    const sizes = this.#stored.map((column) => byteLength(column.type, countOf(cube.tile)));
    const total = (some: number[]): number => some.reduce((sum, size) => sum + size, 0);
    const [tileBytes, before] = [total(sizes), total(sizes.slice(0, order))];
    const grid = shape.map((length, axis) => Math.ceil(length / tile[axis]));
    const [tiles, count] = [countOf(grid), countOf(tile)];
    const firstBit = (plane % depth) * count * (8 * TYPES[type].bytes || 1);
    const length = Math.ceil((firstBit % 8) / 8 + (count * (8 * TYPES[type].bytes || 1)) / 8);
    const values = new TYPES[type].array(width * countOf(shape));
    for (let number = 0; number < tiles; number++) {
      const start = cube.offset + (Math.floor(plane / depth) * tiles + number) * tileBytes + before;
      const bytes = file.read(start + Math.floor(firstBit / 8), length);
      const part = decodeNumbers(type, bytes, count, file.little, firstBit % 8);
      paste(part, tile, cornerOf(number, grid, tile), values, shape, width);
    }
    return values;
  }
}

function cornerOf(number: number, grid: readonly number[], tile: readonly number[]): number[] {
  return grid.map((length, axis) => (Math.floor(number / countOf(grid.slice(0, axis))) % length) * tile[axis]);
}

/** Copy a tile's values to `corner` in a cell, leaving out what overhangs. Each value is `width` numbers. */
function paste(
  part: Numbers,
  tile: readonly number[],
  corner: readonly number[],
  cell: Numbers,
  shape: readonly number[],
  width: number,
): void {
  const copy = (axis: number, from: number, to: number): void => {
    const [fromStep, toStep] = [width * countOf(tile.slice(0, axis)), width * countOf(shape.slice(0, axis))];
    const length = Math.min(tile[axis], shape[axis] - corner[axis]);
    const start = to + corner[axis] * toStep;
    if (shape.slice(0, axis).every((whole, inner) => whole === tile[inner])) {
      cell.set(part.subarray(from, from + length * fromStep), start);
    } else if (axis === 1) {
      const run = width * Math.min(tile[0], shape[0] - corner[0]);
      for (let i = 0, at = start + width * corner[0]; i < length; i++, at += toStep) {
        for (let k = 0; k < run; k++) cell[at + k] = part[from + i * fromStep + k];
      }
    } else {
      for (let i = 0; i < length; i++) copy(axis - 1, from + i * fromStep, start + i * toStep);
    }
  };
  if (shape.length === 0) cell.set(part);
  else copy(shape.length - 1, 0, 0);
}

function readLayout(stream: StreamReader): Layout {
  return stream.object("TiledStMan", (version) => {
    const wide = version >= 3;
    if (version >= 2) stream.bool();
    stream.uint();
    const rowCount = stream.size(wide);
    stream.numbers("Int", stream.uint());
    const name = stream.text();
    stream.size(wide);
    stream.uint();
    stream.list(stream.size(wide), () => stream.bool() && stream.size(stream.numbers("uInt", 2)[0] > 1));
    return { rowCount, name, cubes: stream.list(stream.size(wide), () => readCube(stream)) };
  });
}

function readCube(stream: StreamReader): Cube {
  const version = stream.uint();
  stream.object("Record", () => undefined);
  stream.bool();
  stream.uint();
  const [shape, tile] = [stream.shape(), stream.shape()];
  if (shape.length !== tile.length || tile.includes(0)) throw damaged(stream.path, "its tiles have no shape");
  return { shape, tile, file: stream.int(), offset: stream.size(version > 1) };
}

function readRowMap(stream: StreamReader, manager: string, cubes: readonly Cube[]): Locate {
  if (manager === "TiledCellStMan") return (row) => ({ cube: cubes[row] });
  if (manager === "TiledColumnStMan") return (row) => ({ cube: cubes[0], plane: row });
  stream.shape();
  const used = stream.uint();
  const [lastRows, numbers, lastPlanes] = stream.list(3, () => stream.block().subarray(0, used));
  if (!isRising(lastRows) || numbers.some((number) => number >= cubes.length)) {
    throw damaged(stream.path, "its map of rows is in disorder");
  }
  return (row) => {
    const run = firstAtLeast(lastRows, row);
    return { cube: cubes[numbers[run]], plane: lastPlanes[run] - (lastRows[run] - row) };
  };
}
