/** The points to fit, from a text table, a FITS table or a FITS image. The content, not the name, says which. */
import { statSync } from "node:fs";
import { SaltFormatError } from "../../errors.ts";
import { type ByteSource, withBytes } from "../../files/byte-source.ts";
import { fileAccess } from "../../files/system-error.ts";
import { decodeText, MAX_TEXT_BYTES } from "../../files/text.ts";
import { findColumn, readTextTable, TextTable, type TextTableOptions } from "../../files/text-table.ts";
import type { Cell } from "../../fits/cells.ts";
import { hasPixels, hdusNamed } from "../../fits/choose-image.ts";
import { type Hdu, isFits, listHdus } from "../../fits/hdu.ts";
import { type ImageName, parseImageName } from "../../fits/image-name.ts";
import { type FitsImage, readImage } from "../../fits/read-image.ts";
import { type WholeColumn, wholeColumns } from "../../fits/whole-columns.ts";
import type { Points } from "../../numeric/curves/curve.ts";

/** For each quantity, a column's name or its number from 1. */
type ColumnChoice = { [Name in keyof Points]: string };

/** What the file calls a column. */
interface Quantity {
  readonly label: string;
  readonly unit?: string;
}

export interface FitData {
  points: Points;
  quantities: Record<"x" | "y" | "x2", Quantity>;
  /** If the points are an image's pixels, in their order, with 0-based coordinates. */
  image?: FitsImage<Float64Array>;
  isText?: boolean;
  warnings: string[];
}

export function readFitData(name: string, columns: ColumnChoice, options: TextTableOptions): FitData {
  const parsed = parseImageName(name);
  const { path } = parsed;
  const isPipe = !fileAccess("read", path, () => statSync(path)).isFile();
  if (isPipe) return fromText(readTextTable(path, options), columns);
  const fromTable = withBytes(path, (source) => {
    if (isFits(source) || /\.(?:fits?|fts|fz)(?:\.gz)?$/i.test(path)) return fromFitsTable(source, parsed, columns);
    if (parsed.extension !== undefined || parsed.section)
      throw new SaltFormatError(`${name}: only a FITS file has extensions and sections. Leave out the brackets.`);
    if (source.size > MAX_TEXT_BYTES)
      throw new SaltFormatError(
        `${path} is over the limit of ${MAX_TEXT_BYTES / 2 ** 20} MB for text. Use a FITS table.`,
      );
    return fromText(new TextTable(decodeText(source.read(0, source.size), path), path, options), columns);
  });
  return fromTable ?? fromImage(name, columns);
}

function pick(columns: ColumnChoice, read: (wanted: string) => Float64Array): Points {
  const optional = (wanted?: string): Float64Array | undefined => (wanted === undefined ? undefined : read(wanted));
  return {
    x: read(columns.x),
    y: read(columns.y),
    x2: optional(columns.x2),
    xerr: optional(columns.xerr),
    yerr: optional(columns.yerr),
  };
}

function quantitiesOf(columns: ColumnChoice, describe: (wanted: string) => Quantity): FitData["quantities"] {
  const of = (name: "x" | "y" | "x2"): Quantity => {
    const quantity = columns[name] === undefined ? undefined : describe(columns[name]);
    return quantity?.label ? quantity : { label: name };
  };
  return { x: of("x"), y: of("y"), x2: of("x2") };
}

function fromText(table: TextTable, columns: ColumnChoice): FitData {
  return {
    points: pick(columns, (wanted) => table.numbers(table.findColumn(wanted))),
    quantities: quantitiesOf(columns, (wanted) => {
      const name = table.nameOf(table.findColumn(wanted));
      const [, label = name, unit] = /^(.*\S)\s+[([]([^()[\]]+)[)\]]$/.exec(name) ?? [];
      return { label, unit };
    }),
    isText: true,
    warnings: table.warnings,
  };
}

function asksForColumns({ x, y, x2, xerr, yerr }: ColumnChoice): boolean {
  return x !== "1" || y !== "2" || Boolean(x2 ?? xerr ?? yerr);
}

function isTable(hdu: Hdu): boolean {
  return hdu.kind === "binary-table" || hdu.kind === "ascii-table";
}

/** The table that is named or, failing that, the first; undefined if an image is meant. */
function fromFitsTable(
  source: ByteSource,
  { path, extension, section }: ImageName,
  columns: ColumnChoice,
): FitData | undefined {
  const hdus = listHdus(source);
  const candidates =
    extension === undefined
      ? hdus.filter((hdu) => isTable(hdu) || (hasPixels(hdu) && !asksForColumns(columns)))
      : hdusNamed(hdus, extension);
  const [hdu] = candidates;
  if (!hdu || !isTable(hdu)) return undefined;
  if (section)
    throw new SaltFormatError(
      `${path}[${hdu.index}] is a table, and only an image has sections. Leave the section out.`,
    );
  const all = wholeColumns(source, hdu);
  const find = (wanted: string): WholeColumn =>
    all[findColumn(wanted, [all.map(({ name }) => name)], all.length, path)];
  const points = pick(columns, (wanted) => {
    const column = find(wanted);
    return numbersIn(column.read(), hdu.shape[1], `${path}: column ${column.name}`);
  });
  if (Object.values(points).some((values) => values && values.length !== points.y.length)) {
    throw new SaltFormatError(`${path}: the chosen columns hold different numbers of values. Choose others.`);
  }
  const others = candidates.slice(1).map(({ index }) => `[${index}]`);
  return {
    points,
    quantities: quantitiesOf(columns, (wanted) => ({ label: find(wanted).name, unit: find(wanted).unit })),
    warnings: others.length > 0 ? [`${path}[${hdu.index}] was read. The file also has ${others.join(", ")}.`] : [],
  };
}

/** One number a row, or one row whose cell holds them all, as in many archives' spectra. */
function numbersIn(cells: Iterable<Cell>, rowCount: number, subject: string): Float64Array {
  const numbers = new Float64Array(rowCount);
  let row = 0;
  for (const cell of cells) {
    if (rowCount === 1 && cell instanceof Float64Array) return cell;
    if (typeof cell !== "number" && typeof cell !== "bigint") {
      throw new SaltFormatError(`${subject} does not hold one number in each row. Choose another.`);
    }
    numbers[row++] = Number(cell);
  }
  return numbers;
}

function fromImage(name: string, columns: ColumnChoice): FitData {
  const image = readImage(name, { precision: "double" });
  if (asksForColumns(columns))
    throw new SaltFormatError(`${name} is an image, and has no columns. Leave out the column parameters.`);
  const [width, height = 1, ...more] = image.shape.filter((length) => length > 1);
  if (more.length > 0) {
    throw new SaltFormatError(
      `${name} has ${more.length + 2} axes. Choose a plane with a section, as in ${image.path}[*,*${",1".repeat(image.shape.length - 2)}].`,
    );
  }
  const y = image.pixels;
  const x = new Int32Array(y.length);
  const x2 = height > 1 ? new Int32Array(y.length) : undefined;
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) x[row * width + column] = column;
    x2?.fill(row, row * width, (row + 1) * width);
  }
  const quantities = {
    x: { label: "x", unit: "pixel" },
    x2: { label: "y", unit: "pixel" },
    y: { label: "Value", unit: image.header.string("BUNIT") },
  };
  return { points: { x, x2, y }, quantities, image, warnings: [] };
}
