/** Measuring and fitting text, from the widths of the one font that every format uses. */
import type { Text } from "../drawing.ts";
import { ADVANCES } from "./advances.generated.ts";

export const FONT_SIZE = 9;
export const SMALL_FONT_SIZE = 8;
export const LINE_SPACING = 1.35;
/** The height of digits and capitals, as a share of the size. */
export const CAP_HEIGHT = 0.73;
const SMALLEST_FONT_SIZE = 6;

export function textWidth(text: string, size: number): number {
  let thousandths = 0;
  for (const character of text) thousandths += ADVANCES[character.codePointAt(0) ?? 0] || 1000;
  return (thousandths * size) / 1000;
}

/** How far a text's start lies before its anchor. */
export function anchorShift({ text, size, anchor }: Text): number {
  return { start: 0, middle: 0.5, end: 1 }[anchor] * textWidth(text, size);
}

/**
 * Text on one line, with no character that a format forbids, shrunk and then cut until it is no wider than `room`.
 * The last `protectedLength` characters are never cut.
 */
export function fitted(place: Omit<Text, "kind">, room = Number.POSITIVE_INFINITY, protectedLength = 0): Text {
  const text = place.text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Noncharacter_Code_Point}]/gu, " ");
  const sizeFor = (words: string): number => Math.min(place.size, Math.floor((10 * room) / textWidth(words, 1)) / 10);
  const whole = sizeFor(text);
  if (whole >= Math.min(place.size, SMALLEST_FONT_SIZE)) return { ...place, kind: "text", text, size: whole };
  const end = text.length - protectedLength;
  const tail = `…${text.slice(end)}`;
  const size = Math.min(SMALLEST_FONT_SIZE, sizeFor(tail));
  let left = room - textWidth(tail, size);
  const kept = [...text.slice(0, end)].filter((character) => {
    left -= textWidth(character, size);
    return left >= 0;
  });
  return { ...place, kind: "text", text: kept.join("") + tail, size };
}

/** Break text into lines no wider than `room`: after a comma if that is enough, and otherwise between words. */
export function wrapped(text: string, size: number, room: number): string[] {
  const lines: string[] = [];
  const phrases = text.split(/(?<=,) /);
  for (const word of phrases.flatMap((phrase) => (textWidth(phrase, size) <= room ? phrase : phrase.split(" ")))) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, size) <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
