/** Image names as IRAF writes them: `file[extension][section]`. */
import { existsSync, statSync } from "node:fs";
import { SaltParameterError } from "../errors.ts";
import { type AxisRange, parseSection } from "./section.ts";

/** An HDU's number (0 is the primary), or its EXTNAME in upper case and perhaps its EXTVER. */
export type Extension = number | { readonly name: string; readonly version?: number };

export interface ImageName {
  /** The file, with its suffix restored if that was left off. */
  readonly path: string;
  readonly extension?: Extension;
  readonly section?: readonly AxisRange[];
}

const SUFFIXES = ["", ".fits", ".fit", ".fits.gz", ".fits.fz"];

/** Split `name`, preferring the longest start of it that is an existing file. */
export function parseImageName(name: string): ImageName {
  let stem = name;
  const qualifiers: string[] = [];
  for (;;) {
    const path = SUFFIXES.map((suffix) => stem + suffix).find(isFile);
    const last = path ? null : /^(.+)\[([^[\]]*)\]$/s.exec(stem);
    if (!last) return { path: path ?? stem, ...parseQualifiers(qualifiers, name) };
    stem = last[1];
    qualifiers.unshift(last[2].trim());
  }
}

function isFile(path: string): boolean {
  return existsSync(path) && !statSync(path).isDirectory();
}

function parseQualifiers(qualifiers: readonly string[], name: string): Omit<ImageName, "path"> {
  if (qualifiers.length === 0) return {};
  const extension = parseExtension(qualifiers[0]);
  const sections = qualifiers.slice(extension === undefined ? 0 : 1);
  if (sections.length > 1) {
    throw new SaltParameterError(`${name}: give one extension and then one section, as in [SCI,2][1:100,*].`);
  }
  return { extension, section: sections.length > 0 ? parseSection(sections[0], name) : undefined };
}

function parseExtension(text: string): Extension | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const named = /^([^,:*]+)(?:,\s*(\d+))?$/.exec(text);
  if (!named || !/[a-z_]/i.test(named[1])) return undefined;
  return { name: named[1].trim().toUpperCase(), version: named[2] === undefined ? undefined : Number(named[2]) };
}
