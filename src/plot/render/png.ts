import { type Drawing, PIXELS_PER_POINT } from "../drawing.ts";
import { assetPath, loadPackage } from "./assets.ts";
import { withResolution } from "./png-encoding.ts";
import { renderSvg } from "./svg.ts";

const POINTS_PER_INCH = 72;
const MAX_PIXELS = 16e6;

export function renderPng(drawing: Drawing): Uint8Array {
  const { Resvg } = loadPackage("@resvg/resvg-js");
  const scale = Math.min(PIXELS_PER_POINT, Math.sqrt(MAX_PIXELS / (drawing.width * drawing.height)));
  const renderer = new Resvg(renderSvg(drawing), {
    fitTo: { mode: "width", value: Math.round(drawing.width * scale) },
    font: { loadSystemFonts: false, fontFiles: [assetPath("DejaVuSans.ttf")] },
    background: "white",
    logLevel: "off",
  });
  return withResolution(renderer.render().asPng(), scale * POINTS_PER_INCH);
}
