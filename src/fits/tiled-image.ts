/** Images that are cut into tiles and kept, compressed, in a binary table, as fpack writes them. */
import type { ByteSource } from "../files/byte-source.ts";
import { arrayLayout, countKeyword, damaged, type Hdu, product } from "./hdu.ts";
import { Header } from "./header.ts";
import { type FloatArray, MAX_PIXELS } from "./numbers.ts";
import { BinaryTable } from "./read-table.ts";
import type { AxisSlice } from "./section.ts";
import { tileDecoder } from "./tile-decoder.ts";
import { STORAGE_KEYWORDS } from "./write-header.ts";

/** What a section takes from one tile along one axis: `count` pixels, `step` apart from `from`, which go to `to` on. */
interface Overlap {
  readonly tile: number;
  readonly tileLength: number;
  readonly from: number;
  readonly to: number;
  readonly step: number;
  readonly count: number;
}

// Deflate, the stronger of the two codes, cannot pack more than this.
const MAX_PIXELS_PER_BYTE = 1032;
const IMAGE_KEYWORDS = /^(BSCALE|BZERO|BLANK|DATAMIN|DATAMAX)$/;

/** The layout and header that the image had before it was compressed. */
export function describeTiledImage(path: string, hdu: Hdu): Pick<Hdu, "header" | "bitpix" | "shape"> {
  const { bitpix, shape } = arrayLayout(path, hdu.header, "Z");
  if (shape.length === 0 || shape.includes(0) || product(shape) > hdu.dataBytes * MAX_PIXELS_PER_BYTE) {
    throw damaged(path, `${hdu.dataBytes} compressed bytes cannot hold an image of shape [${shape.join(", ")}]`);
  }
  const structure = Header.from(hdu.header.has("ZSIMPLE") ? { SIMPLE: true } : { XTENSION: "IMAGE" });
  structure.set("BITPIX", bitpix).set("NAXIS", shape.length);
  for (const [axis, length] of shape.entries()) structure.set(`NAXIS${axis + 1}`, length);
  const own = hdu.header.cards.filter(({ keyword }) => IMAGE_KEYWORDS.test(keyword) || !STORAGE_KEYWORDS.test(keyword));
  const header = structure.merge(new Header(own));
  if (hdu.name === "COMPRESSED_IMAGE") header.delete("EXTNAME");
  return { header, bitpix, shape };
}

/** Fill `pixels` with a section of the image. Only the tiles that it touches are decompressed. */
export function readTiles(source: ByteSource, hdu: Hdu, section: readonly AxisSlice[], pixels: FloatArray): void {
  const { path } = source;
  const { bitpix, shape } = describeTiledImage(path, hdu);
  const table = new BinaryTable(source, { ...hdu, kind: "binary-table" });
  const tileShape = shape.map((length, axis) => countKeyword(path, hdu.header, `ZTILE${axis + 1}`, axis ? 1 : length));
  const tileCounts = shape.map((length, axis) => Math.ceil(length / tileShape[axis]));
  if (product(tileCounts) !== table.rowCount) {
    throw damaged(path, `the image needs ${product(tileCounts)} tiles, but has ${table.rowCount}`);
  }
  const decode = tileDecoder(table, bitpix);
  const largest = product(shape.map((length, axis) => Math.min(length, tileShape[axis])));
  if (largest > MAX_PIXELS) throw damaged(path, `a tile has ${largest} pixels`);
  const buffer = pixels instanceof Float32Array ? new Float32Array(largest) : new Float64Array(largest);
  const overlaps = section.map((slice, axis) => overlapsAlong(slice, tileShape[axis], shape[axis]));
  for (const parts of combinations(overlaps)) {
    const tile = buffer.subarray(0, product(parts.map((part) => part.tileLength)));
    decode(
      parts.reduceRight((number, part, axis) => number * tileCounts[axis] + part.tile, 0),
      tile,
    );
    place(tile, parts, section, pixels);
  }
}

function overlapsAlong({ first, step, count }: AxisSlice, tileLength: number, axisLength: number): Overlap[] {
  const overlaps: Overlap[] = [];
  for (let to = 0; to < count; to += overlaps[overlaps.length - 1].count) {
    const tile = Math.floor((first + to * step) / tileLength);
    const from = first + to * step - tile * tileLength;
    const length = Math.min(tileLength, axisLength - tile * tileLength);
    const room = Math.floor((step > 0 ? length - 1 - from : from) / Math.abs(step)) + 1;
    overlaps.push({ tile, tileLength: length, from, to, step, count: Math.min(room, count - to) });
  }
  return overlaps;
}

/** Each way of taking one item from every list, with the first list varying fastest. */
function* combinations<T>(lists: readonly T[][]): Generator<T[]> {
  const total = product(lists.map((list) => list.length));
  for (let number = 0; number < total; number++) {
    let rest = number;
    yield lists.map((list) => {
      const item = list[rest % list.length];
      rest = Math.floor(rest / list.length);
      return item;
    });
  }
}

function place(tile: FloatArray, parts: readonly Overlap[], section: readonly AxisSlice[], pixels: FloatArray): void {
  const copyAxis = (axis: number, outerFrom: number, outerTo: number): void => {
    const { tileLength, step, count } = parts[axis];
    const from = outerFrom * tileLength + parts[axis].from;
    const to = outerTo * section[axis].count + parts[axis].to;
    if (axis > 0) for (let i = 0; i < count; i++) copyAxis(axis - 1, from + i * step, to + i);
    else if (step === 1) pixels.set(tile.subarray(from, from + count), to);
    else for (let i = 0; i < count; i++) pixels[to + i] = tile[from + i * step];
  };
  copyAxis(parts.length - 1, 0, 0);
}
