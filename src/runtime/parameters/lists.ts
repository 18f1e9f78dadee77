/** The syntax of lists: `1,2,3`, `[1, 2, 3]`, `1 2 3` and `[[10,20],[40,50]]`. */
import { SaltParameterError } from "../../errors.ts";

export type ListItem = string | string[];

/** The items of a list, nested one level at most. `separator` also splits what lies between commas. */
export function parseList(text: string, separator: RegExp): ListItem[] {
  const words = (part: string): string[] => {
    if (/[[\]]/.test(part)) throw new SaltParameterError("its brackets do not pair up, or are nested too deeply");
    const items = part.trim().replace(/,$/, "").split(",");
    if (items.length > 1 && items.some((item) => item.trim() === "")) {
      throw new SaltParameterError("an item between two commas is missing");
    }
    return items
      .flatMap((item) => item.split(separator))
      .map(unquoted)
      .filter(Boolean);
  };
  const bracketed = text
    .trim()
    .replace(/^\((.*)\)$/s, "[$1]")
    .replace(/\(([^()]*,[^()]*)\)/g, "[$1]");
  const inner = /^\[([^[\]]*|\s*\[.*\]\s*,?\s*)\]$/s.exec(bracketed)?.[1] ?? bracketed;
  if (!/^(\s*\[[^[\]]*\]\s*(,\s*)?)+$/.test(inner)) return words(inner);
  return [...inner.matchAll(/\[([^[\]]*)\]/g)].map((group) => words(group[1]));
}

function unquoted(word: string): string {
  return word.trim().replace(/^(["'])(.*)\1$/, "$2");
}
