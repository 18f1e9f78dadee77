import { writeTogether } from "../files/held-outputs.ts";
import { checkOutput, type OutputFile, writeSafely } from "../files/safe-write.ts";
import type { Drawing } from "./drawing.ts";
import { checkFigureSize, type Figure, pageCount } from "./figure.ts";
import { layOutPage } from "./layout/page.ts";
import { plotFiles, plotFormatOf } from "./plot-format.ts";
import { svgStyle } from "./render/assets.ts";
import { renderHtml } from "./render/html.ts";
import { renderPdf } from "./render/pdf.ts";
import { renderPng } from "./render/png.ts";
import { renderEps, renderPostScript } from "./render/postscript.ts";
import { fontDefinition } from "./render/postscript-font.ts";
import { renderSvg } from "./render/svg.ts";

type Renderer = (figure: Figure, page: number) => Iterable<string | Uint8Array>;

/** Each gives a file in parts, so that a large one is never whole in memory. */
const RENDERERS: Record<ReturnType<typeof plotFormatOf>, Renderer> = {
  pdf: (figure) => renderPdf(pagesOf(figure)),
  ps: (figure) => renderPostScript(pagesOf(figure), pageCount(figure), fontDefinition(figure)),
  html: (figure) => renderHtml({ figure, live: false }),
  svg: (figure, page) => [renderSvg(layOutPage(figure, page), svgStyle())],
  png: (figure, page) => [renderPng(layOutPage(figure, page))],
  eps: (figure, page) => renderEps(layOutPage(figure, page), fontDefinition(figure)),
};

/** Write a figure in the format of the name's suffix, and return the names written. */
export function saveFigure(output: OutputFile, figure: Figure): string[] {
  const format = plotFormatOf(output.path);
  checkFigureSize(figure.panels.length, 0);
  const outputs = plotFiles(output, pageCount(figure));
  outputs.forEach(checkOutput);
  writeTogether(() => {
    for (const [page, file] of outputs.entries()) {
      writeSafely(file, (sink) => {
        for (const part of RENDERERS[format](figure, page))
          sink.write(typeof part === "string" ? Buffer.from(part) : part);
      });
    }
  });
  return outputs.map(({ path }) => path);
}

function* pagesOf(figure: Figure): Generator<Drawing> {
  for (let page = 0; page < pageCount(figure); page++) yield layOutPage(figure, page);
}
