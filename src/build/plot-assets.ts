/** What plots need from the build: the font, its widths, and the program of the browser's page. */
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { create, type Font } from "fontkit";
import subsetFont from "subset-font";

const FONT = "node_modules/dejavu-fonts-ttf/ttf/DejaVuSans.ttf";
/** Widths are kept up to here, which takes in the alphabets and the symbols. Other characters count as one em. */
const MEASURED_CODES = 0x2700;
/** The characters that SVG and HTML files carry with them. A browser finds any others among its own fonts. */
const EMBEDDED = /[ -~¡-ÿΑ-ω⁰-₉–—‘’“”…′″−±≈≤≥√∞☉Å]/u;

const characters = Array.from({ length: MEASURED_CODES }, (_, code) => String.fromCodePoint(code));

export function writeFontWidths(): void {
  const font = create(readFileSync(FONT)) as Font;
  const widths = characters.map((_, code) =>
    font.hasGlyphForCodePoint(code)
      ? Math.ceil((1000 * font.glyphForCodePoint(code).advanceWidth) / font.unitsPerEm)
      : 0,
  );
  writeFileSync(
    "src/plot/layout/advances.generated.ts",
    "// Generated from the font by the build. Do not edit.\n" +
      "/** The width of each character, by its code, in thousandths of an em. */\n" +
      `export const ADVANCES: readonly number[] = [${widths}];\n`,
  );
}

/** Fill dist/plot, and return the files that it was made from. */
export async function writePlotAssets(): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: ["src/plot/browser/viewer.ts", "src/plot/browser/viewer.css"],
    outdir: "dist/plot",
    bundle: true,
    minify: true,
    target: "es2022",
    metafile: true,
  });
  copyFileSync(FONT, "dist/plot/DejaVuSans.ttf");
  const embedded = characters.filter((character) => EMBEDDED.test(character)).join("");
  const options = { targetFormat: "woff2", noHinting: true, keepFeatures: [] } as const;
  writeFileSync("dist/plot/DejaVuSans.woff2", await subsetFont(readFileSync(FONT), embedded, options));
  return [FONT, ...Object.keys(metafile.inputs)];
}
