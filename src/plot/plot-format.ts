/** Which format a file's name asks for. It is apart from the renderers, so that checking a name loads none. */
import { extname } from "node:path";
import { SaltParameterError } from "../errors.ts";
import type { OutputFile } from "../files/safe-write.ts";

const FORMATS = ["png", "pdf", "svg", "eps", "ps", "html"] as const;
const PAGED = ["pdf", "ps", "html"];

export function plotFormatOf(path: string): (typeof FORMATS)[number] {
  const format = FORMATS.find((known) => `.${known}` === extname(path).toLowerCase());
  if (format) return format;
  throw new SaltParameterError(`${path} names no plot format. End it with one of .${FORMATS.join(", .")}.`);
}

/** Where a format holds one page and a figure has `count`, `plot.png` becomes `plot-1.png`, `plot-2.png` and so on. */
export function plotFiles(output: OutputFile, count: number): OutputFile[] {
  if (count === 1 || PAGED.includes(plotFormatOf(output.path))) return [output];
  const suffix = extname(output.path);
  return Array.from({ length: count }, (_, page) => {
    const number = String(page + 1).padStart(String(count).length, "0");
    return { ...output, path: `${output.path.slice(0, -suffix.length)}-${number}${suffix}` };
  });
}
