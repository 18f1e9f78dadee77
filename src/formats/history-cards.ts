/** Entries of any length in HISTORY cards. A card that starts with `&` continues the one before it. */
import { printable } from "../fits/cards.ts";
import type { Header } from "../fits/header.ts";

/** Up to 71 characters, ending with a whole word if one ends there. */
const PIECE = /.{0,70}\S(?= |$)|.{1,71}/g;

export function addHistory(header: Header, history: readonly string[]): Header {
  for (const entry of history) {
    const pieces = printable(entry.trim()).replace(/^&/, " &").match(PIECE) ?? [];
    for (const [index, piece] of pieces.entries()) header.addHistory(index > 0 ? `&${piece}` : piece);
  }
  return header;
}

export function historyOf(header: Header): string[] {
  const entries: string[] = [];
  for (const text of header.history) {
    if (text.startsWith("&") && entries.length > 0) entries[entries.length - 1] += text.slice(1);
    else entries.push(text);
  }
  return entries.map((entry) => unescaped(entry.trim())).filter(Boolean);
}

/** Undo `printable` for the characters beyond ASCII. Control characters stay harmless text. */
export function unescaped(text: string): string {
  if (!text.includes("\\u")) return text;
  return text.replace(/\\u(?!00[0-9])([0-9a-f]{4})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}
