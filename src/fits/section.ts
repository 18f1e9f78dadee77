/** IRAF image sections, such as `[1:100:2,-*]`. */
import { SaltFormatError, SaltParameterError } from "../errors.ts";
import type { Header } from "./header.ts";

/** One axis as typed: 1-based and inclusive, with "end" for the axis' length. */
export interface AxisRange {
  readonly from: number | "end";
  readonly to: number | "end";
  readonly step: number;
  /** Whether it was typed as one index. */
  readonly single: boolean;
}

/** The pixels taken from one axis: `first` is 0-based, and `step` is negative if the axis is reversed. */
export interface AxisSlice {
  readonly first: number;
  readonly step: number;
  readonly count: number;
}

const RANGE = /^(?:(?<star>-?\*)|(?<from>\d+):(?<to>\d+))(?::(?<step>\d+))?$/;

/** Parse what stands between the brackets of the image `name`. */
export function parseSection(text: string, name: string): AxisRange[] {
  return text.split(",").map((part) => {
    const range = parseRange(part.replace(/\s/g, ""));
    if (range && range.from !== 0 && range.to !== 0 && range.step > 0) return range;
    throw new SaltParameterError(
      `${name}: "${part}" is not a range of pixels. Pixels count from 1; write a section as [1:100,*] or [1:100:2,-*].`,
    );
  });
}

function parseRange(text: string): AxisRange | undefined {
  if (/^\d+$/.test(text)) return { from: Number(text), to: Number(text), step: 1, single: true };
  const found = RANGE.exec(text)?.groups;
  const step = Number(found?.step ?? 1);
  if (!found || !Number.isSafeInteger(step)) return undefined;
  if (found.star === "*") return { from: 1, to: "end", step, single: false };
  if (found.star) return { from: "end", to: 1, step, single: false };
  return { from: Number(found.from), to: Number(found.to), step, single: false };
}

export function wholeAxes(shape: readonly number[]): AxisSlice[] {
  return shape.map((count) => ({ first: 0, step: 1, count }));
}

/** One slice for each axis of the image `name`. Final axes of length 1 may be left out of `ranges`. */
export function resolveSection(ranges: readonly AxisRange[], shape: readonly number[], name: string): AxisSlice[] {
  const refuse = (cause: string): SaltFormatError =>
    new SaltFormatError(`${name}: the section ${cause}. The image is ${shape.join(" x ")} pixels.`);
  if (ranges.length > shape.length || shape.slice(ranges.length).some((length) => length > 1)) {
    throw refuse("needs one range for each axis");
  }
  const slices = ranges.map((range, axis) => {
    const [from, to] = [range.from, range.to].map((end) => (end === "end" ? shape[axis] : end));
    if (Math.max(from, to) > shape[axis]) throw refuse(`reaches beyond axis ${axis + 1}`);
    const count = Math.floor(Math.abs(to - from) / range.step) + 1;
    return { first: from - 1, step: to < from ? -range.step : range.step, count };
  });
  return [...slices, ...wholeAxes(shape.slice(ranges.length))];
}

/** A copy of `header` whose world coordinates (CRPIX, and CD, PC or CDELT) describe the section's pixels. */
export function sectionHeader(header: Header, section: readonly AxisSlice[]): Header {
  const result = header.copy();
  const matrix = header.keywords.filter((keyword) => /^(CD|PC)\d+_\d+$/.test(keyword));
  const hasPc = matrix.some((keyword) => keyword.startsWith("PC"));
  for (const [index, { first, step, count }] of section.entries()) {
    const axis = index + 1;
    result.set(`NAXIS${axis}`, count);
    if (!["CRPIX", "CRVAL", "CDELT"].some((stem) => header.has(stem + axis))) continue;
    result.set(`CRPIX${axis}`, ((header.number(`CRPIX${axis}`) ?? 0) - 1 - first) / step + 1);
    if (step === 1) continue;
    const scaled = new Set(matrix.filter((keyword) => keyword.endsWith(`_${axis}`)));
    if (hasPc) scaled.add(`PC${axis}_${axis}`);
    else if (matrix.length === 0 || header.has(`CDELT${axis}`)) scaled.add(`CDELT${axis}`);
    for (const keyword of scaled) result.set(keyword, (header.number(keyword) ?? 1) * step);
  }
  return result;
}
