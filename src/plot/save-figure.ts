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
import { renderSvg } from "./render/svg.ts";
import { pageState } from "./view/protocol.ts";

type Content = string | Uint8Array;

const WHOLE: Record<string, (figure: Figure) => Content> = {
  pdf: (figure) => renderPdf(pagesOf(figure)),
  ps: (figure) => renderPostScript(pagesOf(figure)),
  html: (figure) => renderHtml(pageState(figure)),
};

const ONE_PAGE: Record<string, (page: Drawing) => Content> = {
  svg: (page) => renderSvg(page, svgStyle()),
  png: renderPng,
  eps: renderEps,
};

/** Write a figure in the format of the name's suffix, and return the names written. */
export function saveFigure(output: OutputFile, figure: Figure): string[] {
  const format = plotFormatOf(output.path);
  checkFigureSize(figure.panels.length, 0);
  const outputs = plotFiles(output, pageCount(figure));
  outputs.forEach(checkOutput);
  writeTogether(() => {
    for (const [page, file] of outputs.entries()) {
      const content = format in WHOLE ? WHOLE[format](figure) : ONE_PAGE[format](layOutPage(figure, page));
      writeSafely(file, (sink) => sink.write(typeof content === "string" ? Buffer.from(content) : content));
    }
  });
  return outputs.map(({ path }) => path);
}

function* pagesOf(figure: Figure): Generator<Drawing> {
  for (let page = 0; page < pageCount(figure); page++) yield layOutPage(figure, page);
}
