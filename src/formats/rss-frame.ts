/** Frames of SALT's Robert Stobie Spectrograph, or any other two-dimensional image, as FITS files. */
import { SaltFormatError } from "../errors.ts";
import type { Frame } from "../fabry-perot/frame.ts";
import { type OutputFile, writeSafely } from "../files/safe-write.ts";
import type { Header } from "../fits/header.ts";
import { readImage } from "../fits/read-image.ts";
import { type AxisRange, type AxisSlice, resolveSection } from "../fits/section.ts";
import { writeImages } from "../fits/write-image.ts";

export interface RssFrame extends Frame {
  readonly path: string;
  /** The primary header, with the image's own set over it. */
  readonly header: Header;
  readonly section: readonly AxisSlice[] | undefined;
}

/** `name` may end in an extension and a section. */
export function readFrame(name: string): RssFrame {
  const { path, shape, pixels, header, primaryHeader, section } = readImage(name);
  const [width, height = 1, ...more] = shape;
  if (width === 1 || height === 1 || more.some((length) => length > 1)) {
    const remedy = more.length > 0 ? ` Choose a plane, as in ${path}[*,*${",1".repeat(more.length)}].` : "";
    throw new SaltFormatError(`${name} is ${shape.join(" x ")} pixels, not a two-dimensional frame.${remedy}`);
  }
  return { path, width, height, pixels, section, header: primaryHeader.without(/^(HISTORY|COMMENT)$/).merge(header) };
}

export function writeFrame(output: OutputFile, { width, height, pixels }: Frame, header: Header): void {
  writeSafely(output, (sink) => writeImages(sink, [{ header, shape: [width, height], pixels }]));
}

/** The pixels of one section of a frame that has been read, row by row. */
export function sectionPixels({ width, height, pixels, path }: RssFrame, ranges: readonly AxisRange[]): Float32Array {
  const [x, y] = resolveSection(ranges, [width, height], path);
  return new Float32Array(x.count * y.count).map((_, index) => {
    return pixels[(y.first + y.step * Math.floor(index / x.count)) * width + x.first + x.step * (index % x.count)];
  });
}
