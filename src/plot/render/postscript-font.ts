/** Text in PostScript, in a Type 42 font that holds just the glyphs that are used. */
import { readFileSync } from "node:fs";
import type { Font } from "fontkit";
import { assetPath, loadPackage } from "./assets.ts";

export const FONT_NAME = "DejaVuSans";
/** A PostScript string holds under 64 kB. */
const STRING_BYTES = 65_532;

const glyphName = (code: number): string =>
  `/${code > 0xffff ? "u" : "uni"}${code.toString(16).toUpperCase().padStart(4, "0")}`;

/** Operators that show the text. All but letters and digits are escaped, so that it can never be read as code. */
export function showText(text: string): string {
  const escaped = (sign: string): string => `\\${sign.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return (text.match(/[ -~]{1,48}|./gsu) ?? [])
    .map((run) =>
      /^[ -~]/.test(run)
        ? `(${run.replace(/[^\w .,]/g, escaped)}) show`
        : `${glyphName(run.codePointAt(0) ?? 0)} glyphshow`,
    )
    .join("\n");
}

export function hexString(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex").replace(/.{96}/g, "$&\n");
}

export function fontDefinition(characters: ReadonlySet<string>): string {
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
