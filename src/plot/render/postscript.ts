/** PostScript and Encapsulated PostScript, of language level 2. */
import { type Colour, rgbOf } from "../colours.ts";
import { type Box, type Drawing, type Raster, rounded, type Shape, type Stroke } from "../drawing.ts";
import { anchorShift } from "../layout/text.ts";

export const FONT_NAME = "DejaVuSans";
const A4 = [595, 842];
const PAPER_MARGIN = 36;
const HEX_BYTES_A_LINE = 48;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** `font` is the definition of the font. */
export function* renderEps(drawing: Drawing, font: string): Generator<string> {
  yield opening("%!PS-Adobe-3.0 EPSF-3.0", [drawing.width, drawing.height], 1, font);
  yield* page(drawing, 1);
  yield "%%Trailer\n%%EOF\n";
}

/** Each page is centred on A4 paper, and shrunk if it must be. */
export function* renderPostScript(drawings: Iterable<Drawing>, count: number, font: string): Generator<string> {
  yield opening("%!PS-Adobe-3.0", A4, count, font, `<< /PageSize [${A4.join(" ")}] >> setpagedevice`);
  let number = 0;
  for (const drawing of drawings) {
    const sides = [drawing.width, drawing.height];
    const scale = Math.min(1, ...sides.map((side, at) => (A4[at] - 2 * PAPER_MARGIN) / side));
    const corner = sides.map((side, at) => rounded((A4[at] - scale * side) / 2));
    yield* page(drawing, ++number, `${corner.join(" ")} translate ${scale.toFixed(4)} dup scale`);
  }
  yield "%%Trailer\n%%EOF\n";
}

export function glyphName(code: number): string {
  return `/${code > 0xffff ? "u" : "uni"}${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

export function hexString(bytes: Uint8Array): string {
  const lines = Array.from({ length: Math.ceil(bytes.length / HEX_BYTES_A_LINE) }, (_, line) =>
    Array.from(bytes.subarray(line * HEX_BYTES_A_LINE, (line + 1) * HEX_BYTES_A_LINE), (byte) => HEX[byte]).join(""),
  );
  return lines.join("\n");
}

function opening(first: string, size: number[], pages: number, font: string, setup = ""): string {
  return [
    first,
    "%%Creator: ringline",
    `%%BoundingBox: 0 0 ${size.join(" ")}`,
    "%%LanguageLevel: 2",
    `%%Pages: ${pages}`,
    "%%EndComments",
    "%%BeginProlog",
    font,
    "%%EndProlog",
    `%%BeginSetup\n${setup}\n%%EndSetup\n`,
  ].join("\n");
}

function* page({ height, shapes }: Drawing, number: number, placing = ""): Generator<string> {
  yield `%%Page: ${number} ${number}\nsave 2 dict begin /m /moveto load def /l /lineto load def\n`;
  yield `${placing} 0 ${height} translate 1 -1 scale 1 setlinecap 1 setlinejoin\n`;
  for (const shape of shapes) yield `${operators(shape)}\n`;
  yield "end restore showpage\n";
}

function operators(shape: Shape): string {
  switch (shape.kind) {
    case "stroke":
      return strokeOperators(shape);
    case "raster":
      return rasterOperators(shape);
    case "fill":
      return `${setColour(shape.colour)} ${rectangle(shape.box)} rectfill`;
    case "clip": {
      const inner = shape.shapes.map(operators);
      return `gsave ${rectangle(shape.box)} rectclip\n${inner.join("\n")}\ngrestore`;
    }
    case "text":
      return (
        `gsave ${rounded(shape.x)} ${rounded(shape.y)} translate 1 -1 scale ${shape.upright ? 90 : 0} rotate 0 setgray ` +
        `/${FONT_NAME} ${shape.size} selectfont ${rounded(-anchorShift(shape))} 0 m\n${showText(shape.text)} grestore`
      );
  }
}

/** All but letters and digits are escaped, so that text can never be read as code. */
function showText(text: string): string {
  const escaped = (sign: string): string => `\\${sign.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return (text.match(/[ -~]{1,48}|./gsu) ?? [])
    .map((run) =>
      /^[ -~]/.test(run)
        ? `(${run.replace(/[^\w .,]/g, escaped)}) show`
        : `${glyphName(run.codePointAt(0) ?? 0)} glyphshow`,
    )
    .join("\n");
}

function setColour(colour: Colour): string {
  const levels = rgbOf(colour).map((level) => (level / 255).toFixed(3));
  return `${levels.join(" ")} setrgbcolor`;
}

function rectangle({ left, top, width, height }: Box): string {
  return [left, top, width, height].map(rounded).join(" ");
}

function strokeOperators({ lines, colour, width, dash = [] }: Stroke): string {
  const parts = [`${setColour(colour)} ${rounded(width)} setlinewidth [${dash.map(rounded).join(" ")}] 0 setdash`];
  for (const line of lines) {
    for (let at = 0; at < line.length; at += 2) {
      const ending = at + 2 === line.length ? " stroke" : "";
      parts.push(`${rounded(line[at])} ${rounded(line[at + 1])} ${at === 0 ? "m" : "l"}${ending}`);
    }
  }
  return parts.join("\n");
}

function rasterOperators({ box, width, height, rgb }: Raster): string {
  return [
    `gsave ${rounded(box.left)} ${rounded(box.top)} translate ${rounded(box.width)} ${rounded(box.height)} scale`,
    `{currentfile /ASCIIHexDecode filter ${width} ${height} 8 [${width} 0 0 ${height} 0 0]`,
    "4 index false 3 colorimage flushfile} exec",
    `${hexString(rgb)}>`,
    "grestore",
  ].join("\n");
}
