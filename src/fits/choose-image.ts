/** Decides which HDU an image name means. */
import { SaltFormatError } from "../errors.ts";
import { type Hdu, product } from "./hdu.ts";
import type { Extension } from "./image-name.ts";

export function hasPixels(hdu: Hdu): boolean {
  return (hdu.kind === "image" || hdu.kind === "compressed-image") && hdu.shape.length > 0 && product(hdu.shape) > 0;
}

/** The primary HDU. fpack moves one that has pixels into the first extension. */
export function primaryOf(hdus: readonly Hdu[]): Hdu {
  const moved = hdus[1]?.kind === "compressed-image" && hdus[1].header.has("ZSIMPLE") && !hasPixels(hdus[0]);
  return hdus[moved ? 1 : 0];
}

/** The one image that `extension` names or, without it, the file's science image. */
export function chooseImage(path: string, hdus: readonly Hdu[], extension?: Extension): Hdu {
  const images = hdus.filter(hasPixels);
  if (images.length === 0) throw new SaltFormatError(`${path} holds no image. Check the name.`);
  const matches = extension === undefined ? scienceImages(hdus) : hdusNamed(hdus, extension).filter(hasPixels);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    throw new SaltFormatError(
      `${path} holds ${matches.length} images that could be meant: ${listed(matches)}. Name one, as in ${path}[${matches[0].index}].`,
    );
  }
  const asked = typeof extension === "object" ? label(extension.name, extension.version) : extension;
  throw new SaltFormatError(`${path} has no image [${asked}]. Its images are ${listed(images)}.`);
}

function scienceImages(hdus: readonly Hdu[]): Hdu[] {
  const primary = primaryOf(hdus);
  if (hasPixels(primary)) return [primary];
  const images = hdus.filter(hasPixels);
  // AMP1 and AMP2 are as much alike as two extensions called SCI.
  const family = (hdu: Hdu): string => /^.*[^\d_.-]/s.exec(hdu.name)?.[0] ?? "";
  const wanted = images.some((hdu) => family(hdu) === "SCI") ? "SCI" : family(images[0]);
  return images.filter((hdu) => family(hdu) === wanted);
}

export function hdusNamed(hdus: readonly Hdu[], extension: Extension): Hdu[] {
  if (extension === 0) return [primaryOf(hdus)];
  if (typeof extension === "number") return hdus.slice(extension, extension + 1);
  const { name, version } = extension;
  const named = hdus.filter((hdu) => hdu.name === name);
  if (named.length === 0 && name === "PRIMARY") return [primaryOf(hdus)];
  return named.filter((hdu) => version === undefined || (hdu.header.number("EXTVER") ?? 1) === version);
}

function label(name: string, version?: number): string {
  return version === undefined ? name : `${name},${version}`;
}

function listed(hdus: readonly Hdu[]): string {
  return hdus.map((hdu) => `[${hdu.index}] ${label(hdu.name, hdu.header.number("EXTVER"))}`.trim()).join(", ");
}
