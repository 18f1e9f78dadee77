/** table.dat: a table's keywords and columns, and which storage manager holds each. It is always big-endian. */
import { SaltFormatError } from "../../errors.ts";
import { type Keywords, readKeywords, writeKeywords } from "./keywords.ts";
import { damaged, StreamReader, StreamWriter } from "./stream.ts";
import { type DataType, isComplex, TYPES, typeOfCode } from "./values.ts";

export interface ColumnDescription {
  readonly name: string;
  /** Undefined for a column of records, which cannot be read. */
  readonly type: DataType | undefined;
  /** 0 for a scalar, and -1 if cells may have any number. */
  readonly axes: number;
  /** The shape of every cell, if it is fixed. */
  readonly shape: readonly number[] | undefined;
  /** Whether its cells lie in the manager's buckets, and not in the file of arrays. */
  readonly direct: boolean;
  /** The room for a string, if that is fixed; otherwise 0. */
  readonly maxLength: number;
  readonly keywords: Keywords;
}

export interface ManagerDescription {
  readonly type: string;
  /** The N of its files, table.fN. */
  readonly number: number;
  readonly columns: readonly ColumnDescription[];
  /** What it keeps in table.dat. */
  readonly state: Buffer;
}

export interface TableDescription {
  /** casacore leaves this stale when only rows were added or removed; the managers know better. */
  readonly rowCount: number;
  readonly little: boolean;
  readonly keywords: Keywords;
  readonly privateKeywords: Keywords;
  readonly managers: readonly ManagerDescription[];
}

const [DIRECT, FIXED_SHAPE] = [1, 4];
const SEPARATE_FILES = 2;
const REMEDY = "Make a plain copy with casacore: table.copy(name, deep=True, valuecopy=True).";

export function readDescription(path: string, bytes: Buffer): TableDescription {
  const stream = new StreamReader(path, bytes, false);
  return stream.object("Table", (version) => {
    if (version < 2 || version > 3) throw damaged(path, `its format has the unknown version ${version}`);
    const rowCount = stream.size(version > 2);
    const little = stream.uint() === 1;
    const kind = stream.text();
    if (kind !== "PlainTable") {
      throw new SaltFormatError(`${path} describes a ${kind}, which only refers to rows of other tables. ${REMEDY}`);
    }
    const { columns, ...keywords } = stream.object("TableDesc", (layout) => {
      stream.list(3, () => stream.text());
      return {
        keywords: readKeywords(stream),
        privateKeywords: layout > 1 ? readKeywords(stream) : new Map(),
        columns: stream.list(stream.uint(), () => readColumn(stream)),
      };
    });
    return { rowCount, little, ...keywords, managers: readManagers(stream, columns) };
  });
}

function readColumn(stream: StreamReader): ColumnDescription {
  stream.uint();
  const isArray = stream.text().startsWith("ArrayColumnDesc");
  stream.uint();
  const [name] = stream.list(4, () => stream.text());
  const [type, options, axes] = [typeOfCode(stream.int()), stream.int(), stream.int()];
  if (isArray) stream.shape();
  const maxLength = stream.uint();
  const keywords = readKeywords(stream);
  stream.uint();
  // The default value, which managers have already put in the cells.
  if (isArray) stream.bool();
  else if (type === "String") stream.text();
  else if (type) stream.numbers(type, 1);
  const layout = isArray
    ? { axes: axes || -1, shape: undefined, direct: (options & DIRECT) !== 0 }
    : { axes: 0, shape: [], direct: true };
  return { name, type, maxLength, keywords, ...layout };
}

function readManagers(stream: StreamReader, described: readonly ColumnDescription[]): ManagerDescription[] {
  const version = -stream.int();
  if (version > 0) stream.size(version > 2);
  if (version > 2 && stream.numbers("Int", 2)[0] !== SEPARATE_FILES) {
    throw new SaltFormatError(`${stream.path} describes a table that is packed into one file (MultiFile). ${REMEDY}`);
  }
  stream.uint();
  const managers = stream.list(stream.uint(), () => ({
    type: stream.text(),
    number: stream.uint(),
    columns: [] as ColumnDescription[],
  }));
  for (const column of described) {
    if (stream.uint() !== 2) throw damaged(stream.path, `the column ${column.name} has an unknown version`);
    stream.text();
    const [, number] = stream.numbers("uInt", 2);
    const shape = column.axes !== 0 && stream.bool() ? stream.shape() : column.shape;
    const manager = managers.find((each) => each.number === number);
    if (!manager || (column.direct && !shape)) throw damaged(stream.path, `the column ${column.name} has no storage`);
    manager.columns.push({ ...column, shape });
  }
  return managers.map((manager) => ({ ...manager, state: stream.bytes(stream.uint()) }));
}

export type WrittenColumn = ColumnDescription & { readonly type: DataType };

/** A little-endian table with one manager. */
export function encodeDescription(
  rowCount: number,
  keywords: Keywords,
  manager: { readonly type: string; readonly columns: readonly WrittenColumn[]; readonly state: Buffer },
): Buffer {
  const { type, columns, state } = manager;
  const stream = new StreamWriter(false);
  stream.object("Table", 2, () => {
    stream.ints(rowCount, 1).text("PlainTable");
    stream.object("TableDesc", 2, () => {
      writeKeywords(stream.text("").text("").text(""), keywords);
      writeKeywords(stream, new Map());
      stream.ints(columns.length);
      for (const column of columns) writeColumn(stream, column, type);
    });
    stream.ints(-2, rowCount, 1, 1).text(type).ints(0);
    for (const { name, axes, shape } of columns) {
      stream.ints(2).text(name).ints(1, 0);
      if (axes !== 0) stream.bool(shape !== undefined);
      if (axes !== 0 && shape) stream.shape(shape);
    }
    stream.ints(state.length).bytes(state);
  });
  return stream.finish();
}

function writeColumn(stream: StreamWriter, column: WrittenColumn, manager: string): void {
  const { name, type, axes, shape, keywords } = column;
  stream.ints(1).text(`${axes === 0 ? "Scalar" : "Array"}ColumnDesc<${type.padEnd(8)}`);
  stream.ints(1).text(name).text("").text(manager).text(manager);
  stream.ints(TYPES[type].code, axes !== 0 && shape ? DIRECT | FIXED_SHAPE : 0, axes);
  if (axes !== 0) stream.shape(shape ?? []);
  writeKeywords(stream.ints(0), keywords);
  stream.ints(1);
  if (axes !== 0) stream.bool(false);
  else if (type === "String") stream.text("");
  else stream.numbers(type, isComplex(type) ? [0, 0] : [0]);
}
