/** Frames of SALT's Robert Stobie Spectrograph, or any other two-dimensional image, as FITS files. */
import type { Frame } from "../../fabry-perot/frame.ts";
import { type OutputFile, writeSafely } from "../../files/safe-write.ts";
import type { Hdu } from "../../fits/hdu.ts";
import { Header } from "../../fits/header.ts";
import { encodingOf, MAX_PIXELS, readNumbers, valueBytes } from "../../fits/numbers.ts";
import { readPixels } from "../../fits/read-image.ts";
import { type AxisRange, type AxisSlice, resolveSection } from "../../fits/section.ts";
import { writeImages } from "../../fits/write-image.ts";
import { withScratch } from "../../numeric/simd/machine.ts";
import { type FrameLayout, frameHeader, withFrameLayout } from "./rss-layout.ts";

/** All that is known of a frame without its pixels. */
export interface FrameDescription {
  readonly path: string;
  readonly width: number;
  readonly height: number;
  /** The primary header, with the image's own set over it. Its coordinates and wavelength solution are the section's. */
  readonly header: Header;
  readonly section: readonly AxisSlice[] | undefined;
}

/** Pixels that the file's bad-pixel image marks are NaN. */
export interface RssFrame extends Frame, FrameDescription {
  width: number;
  height: number;
  /** Of each pixel, if it was asked for and the file has it. */
  readonly variance?: Float32Array;
}

interface ReadOptions {
  readonly variance?: boolean;
  /** Gives each array that is to be filled, in place of a new one. */
  readonly storage?: (count: number) => Float32Array;
}

/** `name` may end in an extension and a section. */
export function readFrame(name: string, { variance, storage }: ReadOptions = {}): RssFrame {
  return withFrameLayout(name, (layout) => {
    const { source, section } = layout;
    const frame = frameOf(layout, storage);
    if (!(variance && layout.variance)) return frame;
    return { ...frame, variance: readPixels(source, layout.variance, { section, storage }) };
  });
}

/** Read a frame as far as `work` needs it, into memory that the next one will use again. Keep none of its pixels. */
export function withFrame<T>(name: string, work: (frame: RssFrame) => T): T {
  return withScratch(({ singles }) =>
    withFrameLayout(name, (layout) => {
      const { science, badPixels, section, width, height } = layout;
      const plain = !section && science.kind === "image" && badPixels?.kind !== "compressed-image";
      return work(plain && width * height <= MAX_PIXELS ? unreadFrame(layout, singles) : frameOf(layout, singles));
    }),
  );
}

export function describeFrame(name: string): FrameDescription {
  return withFrameLayout(name, descriptionOf);
}

/** Write a new frame, with VAR and BPM extensions if it has them. `copyFrame` writes a changed one. */
export function writeFrame(
  output: OutputFile,
  frame: Frame & { readonly variance?: Float32Array; readonly badPixels?: Uint8Array },
  header: Header,
): void {
  const shape = [frame.width, frame.height];
  const extensions = Object.entries({ VAR: frame.variance, BPM: frame.badPixels }).flatMap(([name, pixels]) =>
    pixels ? [{ header: Header.from({ EXTNAME: name }), shape, pixels }] : [],
  );
  const science = { header: header.without(/^(VAR|BPM)EXT$/), shape, pixels: frame.pixels };
  writeSafely(output, (sink) => writeImages(sink, [science, ...extensions]));
}

/** The pixels of one section of a frame that has been read, row by row. */
export function sectionPixels({ width, height, pixels, path }: RssFrame, ranges: readonly AxisRange[]): Float32Array {
  const [x, y] = resolveSection(ranges, [width, height], path);
  return new Float32Array(x.count * y.count).map((_, index) => {
    return pixels[(y.first + y.step * Math.floor(index / x.count)) * width + x.first + x.step * (index % x.count)];
  });
}

function frameOf(layout: FrameLayout, storage?: (count: number) => Float32Array): RssFrame {
  const { source, section, badPixels } = layout;
  const pixels = readPixels(source, layout.science, { section, storage });
  if (badPixels)
    withScratch(({ singles }) => blankMarked(pixels, readPixels(source, badPixels, { section, storage: singles })));
  return { ...descriptionOf(layout), pixels };
}

/** Memory costs nothing until it is touched, and each band goes into the start of it. */
function unreadFrame(layout: FrameLayout, storage: (count: number) => Float32Array): RssFrame {
  const { source, science, badPixels, width, height } = layout;
  const memory = storage(width * height);
  const readRows = ({ dataStart, header, bitpix }: Hdu, top: number, target: Float32Array): Float32Array => {
    readNumbers(source, dataStart + top * width * valueBytes(bitpix), encodingOf(source.path, header, bitpix), target);
    return target;
  };
  const read = (top: number, end: number): Float32Array => {
    const rows = readRows(science, top, memory.subarray(0, (end - top) * width));
    if (badPixels) withScratch(({ singles }) => blankMarked(rows, readRows(badPixels, top, singles(rows.length))));
    return rows;
  };
  let whole: Float32Array | undefined;
  return {
    ...descriptionOf(layout),
    band: (top, end) => whole?.subarray(top * width, end * width) ?? read(top, end),
    get pixels(): Float32Array {
      whole ??= read(0, height);
      return whole;
    },
  };
}

function descriptionOf(layout: FrameLayout): FrameDescription {
  const { source, width, height, section } = layout;
  return { path: source.path, width, height, section, header: frameHeader(layout) };
}

function blankMarked(pixels: Float32Array, marks: Float32Array): void {
  for (let i = 0; i < pixels.length; i++) if (marks[i] !== 0) pixels[i] = Number.NaN;
}
