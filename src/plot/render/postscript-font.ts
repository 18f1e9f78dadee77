/** A Type 42 font for PostScript, with just the glyphs that a figure may need. */
import { readFileSync } from "node:fs";
import type { Font } from "fontkit";
import type { Figure } from "../figure.ts";
import { assetPath, loadPackage } from "./assets.ts";
import { FONT_NAME, glyphName, hexString } from "./postscript.ts";

/** A PostScript string holds under 64 kB. */
const STRING_BYTES = 65_532;
/** With ASCII, what the layout may add at any zoom, and a task at any mask. */
const ALWAYS = "−⁻⁰¹²³⁴⁵⁶⁷⁸⁹…±σ";

export function fontDefinition(figure: Figure): string {
  const ascii = Array.from({ length: 95 }, (_, at) => String.fromCharCode(32 + at));
  const words = JSON.stringify(figure, (_, value) => (ArrayBuffer.isView(value) ? 0 : value));
  const characters = new Set([...ascii, ...new Set(ALWAYS + words)]);
  const font = loadPackage("fontkit").create(readFileSync(assetPath("DejaVuSans.ttf"))) as Font;
  const subset = font.createSubset();
  const codes = [...characters].map((character) => character.codePointAt(0) ?? 0);
  const glyphs = codes.map((code) => `${glyphName(code)} ${subset.includeGlyph(font.glyphForCodePoint(code))} def`);
  const bytes = subset.encode();
  const strings: string[] = [];
  for (let at = 0; at < bytes.length; at += STRING_BYTES) {
    const part = bytes.subarray(at, at + STRING_BYTES);
    // Each string has an even count of bytes, and then one that is ignored.
    strings.push(`<${hexString(part)}${part.length % 2 === 0 ? "00" : "0000"}>`);
  }
  const { minX, minY, maxX, maxY } = font.bbox;
  return [
    `%%BeginResource: font ${FONT_NAME}`,
    `10 dict begin /FontName /${FONT_NAME} def /FontType 42 def /PaintType 0 def /FontMatrix [1 0 0 1 0 0] def`,
    `/FontBBox [${[minX, minY, maxX, maxY].map((edge) => (edge / font.unitsPerEm).toFixed(3)).join(" ")}] def`,
    "/Encoding 256 array def 0 1 255 {Encoding exch /.notdef put} for",
    ...codes.filter((code) => code < 128).map((code) => `Encoding ${code} ${glyphName(code)} put`),
    `/CharStrings ${codes.length + 1} dict dup begin /.notdef 0 def`,
    ...glyphs,
    "end def",
    `/sfnts [\n${strings.join("\n")}\n] def`,
    "FontName currentdict end definefont pop",
    "%%EndResource",
  ].join("\n");
}
