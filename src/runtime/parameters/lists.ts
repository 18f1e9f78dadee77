/** The syntax of lists: `1,2,3`, `[1, 2, 3]`, `1 2 3` and `[[10,20],[40,50]]`, with Python's parentheses too. */
import { SaltParameterError } from "../../errors.ts";

export type ListItem = string | string[];

/** The items of a list of numbers, nested one level at most. */
export function parseNumberList(text: string): ListItem[] {
  const bracketed = text.trim().replaceAll("(", "[").replaceAll(")", "]");
  const inner = /^\[([^[\]]*|\s*\[.*\]\s*(?:,\s*)?)\]$/s.exec(bracketed)?.[1] ?? bracketed;
  if (!/^\s*(\[[^[\]]*\]\s*(,\s*)?)+$/.test(inner)) return numbers(inner);
  return [...inner.matchAll(/\[([^[\]]*)\]/g)].map((group) => numbers(group[1]));
}

/** The items of a list of words. A comma in quotes or parentheses, as in `NH3(1,1)`, is part of its word. */
export function parseWordList(text: string): string[] {
  const inner = text.trim().replace(/^\[(.*)\]$/s, "$1");
  return (inner.match(/(?:"[^"]*"|'[^']*'|\([^()]*\)|[^,])+/g) ?? []).map(unquoted).filter(Boolean);
}

function numbers(text: string): string[] {
  if (/[[\]]/.test(text)) throw new SaltParameterError("its brackets do not pair up, or are nested too deeply");
  if (/(^|,)\s*,/.test(text)) throw new SaltParameterError("an item before a comma is missing");
  return text
    .split("~")
    .map((part) => part.trim())
    .join("~")
    .split(/[\s,;]+/)
    .map(unquoted)
    .filter(Boolean);
}

function unquoted(word: string): string {
  return word.trim().replace(/^(["'])(.*)\1$/, "$2");
}
