import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { Figure, Layer } from "../../src/plot/figure.ts";
import { layOutPage } from "../../src/plot/layout/page.ts";
import { saveFigure } from "../../src/plot/save-figure.ts";
import { hasCommand, hasPython, python } from "../support/peers.ts";
import { scratch } from "../support/scratch.ts";
import { lineOf, panelOf } from "./figures.ts";

const NAME = "</script><b>A&B) show (\\ %χ²";
const named: Figure = { panels: [panelOf([lineOf([1, 3, 2])], { title: `${NAME}\u0000\n` })] };
const paged: Figure = { panels: Array(10).fill(named.panels[0]), grid: { rows: 1, columns: 1 } };
const GHOSTSCRIPT = ["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dEPSCrop"];

function saved(name: string, figure: Figure, cwd = scratch()) {
  saveFigure({ path: join(cwd, name), replace: false, flag: "clobber" }, figure);
  return { cwd, run: (program: string, ...words: string[]) => execFileSync(program, words, { cwd, encoding: "utf8" }) };
}

test("a format of one page gets numbered files, and none is written if one exists", () => {
  const { cwd } = saved("p.svg", paged);
  expect(readdirSync(cwd).sort()).toEqual(
    ["01", "02", "03", "04", "05", "06", "07", "08", "09", "10"].map((n) => `p-${n}.svg`),
  );
  const other = scratch();
  writeFileSync(join(other, "p-07.svg"), "mine");
  expect(() => saved("p.svg", paged, other)).toThrow(/p-07.svg exists/);
  expect(readdirSync(other)).toEqual(["p-07.svg"]);
});

test("an unknown suffix is refused", () => {
  expect(() => saved("p.jpg", named)).toThrow(/names no plot format.*\.png/);
});

test("HTML holds a name as data, and refers to nothing outside itself", () => {
  const html = readFileSync(join(saved("p.HTML", named).cwd, "p.HTML"), "utf8");
  expect(html).not.toContain("<b>");
  expect(html.match(/<\/script/g)).toHaveLength(2);
  expect(html).not.toMatch(/(src=|href=|url\()"?(https?:|\/)/);
});

describe.skipIf(!hasCommand("gs") || !hasCommand("pdftotext") || !hasPython("matplotlib"))("other programs", () => {
  test("read a name back as text from SVG, PDF and PostScript", () => {
    const script =
      "import json, xml.etree.ElementTree as E; print(json.dumps(list(E.parse('p.svg').getroot().itertext())))";
    expect(python(script, saved("p.svg", named).cwd)).toContain(`${NAME}  `);
    expect(saved("p.pdf", named).run("pdftotext", "p.pdf", "-")).toContain(NAME);
    const { run } = saved("p.eps", named);
    run("gs", ...GHOSTSCRIPT, "-sDEVICE=pdfwrite", "-o", "p.pdf", "p.eps");
    expect(run("pdftotext", "p.pdf", "-")).toContain(NAME);
  });

  test("find every page in PDF and PostScript", () => {
    expect(saved("p.pdf", paged).run("pdfinfo", "p.pdf")).toMatch(/Pages: +10\n/);
    const { cwd, run } = saved("p.ps", paged);
    run("gs", ...GHOSTSCRIPT, "-sDEVICE=pnggray", "-r10", "-o", "%d.png", "p.ps");
    expect(readdirSync(cwd)).toHaveLength(11);
  });

  test("see the same colours at the same places in PNG, PDF and EPS", () => {
    const layers: Layer[] = [
      { kind: "image", width: 2, height: 2, values: [0, 1, 1, 1], map: "grey", scale: { label: "z" } },
      { kind: "line", x: [0.5, 1.5], y: [1, 1], colour: "#ff0000", width: 9 },
      { kind: "points", x: [1], y: [0], colour: "#0000ff" },
    ];
    const figure = { panels: [panelOf(layers)] };
    const { cwd, run } = saved("p.png", figure, saved("p.pdf", figure, saved("p.eps", figure).cwd).cwd);
    run("pdftoppm", "-r", "216", "-png", "-singlefile", "p.pdf", "pdf");
    run("gs", ...GHOSTSCRIPT, "-sDEVICE=png16m", "-r216", "-o", "eps.png", "p.eps");
    const { left, top, width, height } = layOutPage(figure, 0).frames[0].box;
    const spots = [0.25, 0.75].flatMap((down) =>
      [0.25, 0.75].map((across) => [top + down * height, left + across * width].map((place) => Math.round(3 * place))),
    );
    const seen = python(
      `import json; from matplotlib.image import imread
print(json.dumps([[[round(float(v)) for v in imread(f)[y, x][:3]] for y, x in ${JSON.stringify(spots)}] for f in ("p.png", "pdf.png", "eps.png")]))`,
      cwd,
    );
    expect(seen.map((colours: number[][]) => colours.map((rgb) => rgb.join("")))).toEqual(
      Array(3).fill(["111", "100", "000", "001"]),
    );
  });
});
