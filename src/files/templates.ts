/** File templates: a name, a comma list, a wildcard or `@list`. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { extname } from "node:path";
import { globSync } from "tinyglobby";
import { SaltIOError, SaltParameterError } from "../errors.ts";
import { readText } from "./text.ts";

/** Trailing `[ext]` and `[section]` parts, which belong to the reader and not to the file's name. */
const QUALIFIERS = /(\[[^[\]]*\]){1,2}$/;
/** `@list`, with IRAF's optional `prefix//` and `//suffix`. */
const LIST = /^(?:([^@]*)\/\/)?@(.+?)(?:\/\/([^/]*))?$/;

/** The names that a template stands for, in order. Whether a plain name exists is left to its reader. */
export function expandTemplate(template: string): string[] {
  const items = existsSync(template) && !template.startsWith("@") ? [template] : splitItems(template);
  if (items.length === 0)
    throw new SaltParameterError(`"${template}" names no file. Give a name, a wildcard or @list.`);
  return items.flatMap((item) => {
    const list = LIST.exec(item);
    if (!list) return expandWildcard(expandHome(item));
    const [, prefix = "", path, suffix = ""] = list;
    return readList(path)
      .flatMap((name) => expandWildcard(expandHome(name)))
      .map((name) => prefix + withSuffix(name, suffix));
  });
}

/** The template that stands for exactly these items. */
export function joinItems(items: readonly string[]): string {
  return items.map((item) => item.replace(/\[[^[\]]*\]|,/g, (part) => (part === "," ? "\\," : part))).join(",");
}

/** The lines of a list file, without blank lines and `#` comments. */
export function readList(path: string): string[] {
  const lines = readText(expandHome(path))
    .split("\n")
    .map((line) => line.trim().replace(/^"(.*)"$/, "$1"))
    .filter((line) => line !== "" && !line.startsWith("#"));
  if (lines.length === 0) throw new SaltIOError(`The list ${path} is empty. Put one item on each line.`);
  return lines;
}

/** Most shells leave the `~` of `name=~/file` and `@~/list` alone. */
export function expandHome(name: string): string {
  return name.startsWith("~/") ? homedir() + name.slice(1) : name;
}

/** Split at commas that are neither in brackets nor written `\,`. */
function splitItems(template: string): string[] {
  return (template.match(/(?:\\,|\[[^[\]]*\]|[^,])+/g) ?? [])
    .map((item) => item.trim().replaceAll("\\,", ","))
    .filter((item) => item !== "");
}

function expandWildcard(item: string): string[] {
  const pattern = item.replace(QUALIFIERS, "");
  if (!/[*?]|\[.*\]/.test(pattern) || existsSync(item) || existsSync(pattern)) return [item];
  const matches = globSync(pattern.replace(/[(){}|+@]|^!/g, "\\$&"), {
    absolute: pattern.startsWith("/"),
    expandDirectories: false,
    onlyFiles: false,
  });
  if (matches.length === 0) throw new SaltIOError(`No file matches ${pattern}. Check the pattern and the folder.`);
  return matches.map((match) => match.replace(/\/$/, "") + item.slice(pattern.length)).sort();
}

/** As in IRAF, a suffix goes before the extension and a section after it. */
function withSuffix(name: string, suffix: string): string {
  const extension = suffix.startsWith("[") ? "" : extname(name);
  return name.slice(0, name.length - extension.length) + suffix + extension;
}
