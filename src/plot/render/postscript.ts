/** PostScript and Encapsulated PostScript, of language level 2. */
import { type Colour, rgbOf } from "../colours.ts";
import { type Box, type Drawing, type Raster, rounded, type Shape, type Stroke } from "../drawing.ts";
import { anchorShift } from "../layout/text.ts";
import { FONT_NAME, fontDefinition, hexString, showText } from "./postscript-font.ts";

const A4 = [595, 842];
const PAPER_MARGIN = 36;

export function renderEps(drawing: Drawing): string {
  const characters = new Set<string>();
  const page = `%%Page: 1 1\n${pageBody(drawing, characters)}`;
  return document("%!PS-Adobe-3.0 EPSF-3.0", [drawing.width, drawing.height], [page], characters);
}

/** Each page is centred on A4 paper, and shrunk if it must be. */
export function renderPostScript(drawings: Iterable<Drawing>): string {
  const characters = new Set<string>();
  const pages = Array.from(drawings, (drawing, index) => {
    const sides = [drawing.width, drawing.height];
    const scale = Math.min(1, ...sides.map((side, at) => (A4[at] - 2 * PAPER_MARGIN) / side));
    const corner = sides.map((side, at) => rounded((A4[at] - scale * side) / 2));
    const placing = `${corner.join(" ")} translate ${scale.toFixed(4)} dup scale`;
    return `%%Page: ${index + 1} ${index + 1}\n${pageBody(drawing, characters, placing)}`;
  });
  return document("%!PS-Adobe-3.0", A4, pages, characters, `<< /PageSize [${A4.join(" ")}] >> setpagedevice`);
}

function document(first: string, size: number[], pages: string[], characters: Set<string>, setup = ""): string {
  return [
    first,
    "%%Creator: ringline",
    `%%BoundingBox: 0 0 ${size.join(" ")}`,
    "%%LanguageLevel: 2",
    `%%Pages: ${pages.length}`,
    "%%EndComments",
    "%%BeginProlog",
    fontDefinition(characters),
    "%%EndProlog",
    `%%BeginSetup\n${setup}\n%%EndSetup`,
    ...pages,
    "%%Trailer",
    "%%EOF\n",
  ].join("\n");
}

function pageBody({ height, shapes }: Drawing, characters: Set<string>, placing = ""): string {
  return [
    "save 2 dict begin /m /moveto load def /l /lineto load def",
    `${placing} 0 ${height} translate 1 -1 scale 1 setlinecap 1 setlinejoin`,
    ...shapes.map((shape) => operators(shape, characters)),
    "end restore showpage",
  ].join("\n");
}

function operators(shape: Shape, characters: Set<string>): string {
  switch (shape.kind) {
    case "stroke":
      return strokeOperators(shape);
    case "raster":
      return rasterOperators(shape);
    case "fill":
      return `${setColour(shape.colour)} ${rectangle(shape.box)} rectfill`;
    case "clip": {
      const inner = shape.shapes.map((each) => operators(each, characters));
      return `gsave ${rectangle(shape.box)} rectclip\n${inner.join("\n")}\ngrestore`;
    }
    case "text":
      for (const character of shape.text) characters.add(character);
      return (
        `gsave ${rounded(shape.x)} ${rounded(shape.y)} translate 1 -1 scale ${shape.upright ? 90 : 0} rotate 0 setgray ` +
        `/${FONT_NAME} ${shape.size} selectfont ${rounded(-anchorShift(shape))} 0 m\n${showText(shape.text)} grestore`
      );
  }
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
