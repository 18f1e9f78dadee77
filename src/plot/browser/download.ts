/** Saving the page that is shown, with its zoom. */
import { type Drawing, PIXELS_PER_POINT } from "../drawing.ts";
import { renderSvg } from "../render/svg.ts";
import { byId } from "./elements.ts";

export async function download(drawing: Drawing, format: "svg" | "png"): Promise<void> {
  const svg = new Blob([renderSvg(drawing, byId("svg-style").textContent ?? "")], { type: "image/svg+xml" });
  const href = URL.createObjectURL(format === "svg" ? svg : await rasterised(svg, drawing));
  Object.assign(document.createElement("a"), { href, download: `plot.${format}` }).click();
}

async function rasterised(svg: Blob, { width, height }: Drawing): Promise<Blob> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = new OffscreenCanvas(width * PIXELS_PER_POINT, height * PIXELS_PER_POINT);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}
