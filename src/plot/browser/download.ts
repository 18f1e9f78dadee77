/** Saving the page that is shown, with its zoom. */
import { type Drawing, PIXELS_PER_POINT } from "../drawing.ts";
import { renderEps, renderPostScript } from "../render/postscript.ts";
import { renderSvg } from "../render/svg.ts";
import { byId } from "./elements.ts";

export const SAVED_FORMATS = ["png", "svg", "ps", "eps"] as const;

export async function download(drawing: Drawing, format: (typeof SAVED_FORMATS)[number]): Promise<void> {
  const href = URL.createObjectURL(await fileOf(drawing, format));
  Object.assign(document.createElement("a"), { href, download: `plot.${format}` }).click();
}

function fileOf(drawing: Drawing, format: (typeof SAVED_FORMATS)[number]): Blob | Promise<Blob> {
  if (format === "ps" || format === "eps") {
    const font = byId("postscript-font").textContent ?? "";
    const parts = format === "ps" ? renderPostScript([drawing], 1, font) : renderEps(drawing, font);
    return new Blob([...parts], { type: "application/postscript" });
  }
  const svg = new Blob([renderSvg(drawing, byId("svg-style").textContent ?? "")], { type: "image/svg+xml" });
  return format === "svg" ? svg : rasterised(svg, drawing);
}

async function rasterised(svg: Blob, { width, height }: Drawing): Promise<Blob> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = new OffscreenCanvas(width * PIXELS_PER_POINT, height * PIXELS_PER_POINT);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}
