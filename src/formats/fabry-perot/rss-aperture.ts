/** The circle that saltfpmask kept, as keywords, so that later steps use the same one. */
import type { Circle } from "../../fabry-perot/aperture.ts";
import { Header } from "../../fits/header.ts";

export const APERTURE_KEYWORDS = /^FPA(XC|YC|RAD)$/;

export function apertureCards({ x, y, radius }: Circle): Header {
  return new Header()
    .set("FPAXC", x, "[pixel] x of the aperture's centre, 0-based")
    .set("FPAYC", y, "[pixel] y of the aperture's centre, 0-based")
    .set("FPARAD", radius, "[pixel] radius of the aperture");
}

export function recordedAperture(header: Header): Circle | undefined {
  const [x, y, radius] = ["FPAXC", "FPAYC", "FPARAD"].map((keyword) => header.number(keyword));
  return x !== undefined && y !== undefined && radius ? { x, y, radius } : undefined;
}
