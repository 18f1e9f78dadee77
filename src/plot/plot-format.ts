/** Which format a file's name asks for. It is apart from the renderers, so that checking a name loads none. */
import { extname } from "node:path";
import { SaltParameterError } from "../errors.ts";

const FORMATS = ["png", "pdf", "svg", "eps", "ps", "html"] as const;

export function plotFormatOf(path: string): (typeof FORMATS)[number] {
  const format = FORMATS.find((known) => `.${known}` === extname(path).toLowerCase());
  if (format) return format;
  throw new SaltParameterError(`${path} names no plot format. End it with one of .${FORMATS.join(", .")}.`);
}
