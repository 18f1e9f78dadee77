/** What the renderers need beyond the bundle: the files that the build puts in dist/plot, and three large packages. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { SaltError } from "../../errors.ts";

type Asset = "DejaVuSans.ttf" | "DejaVuSans.woff2" | "viewer.js" | "viewer.css";

interface Packages {
  fontkit: typeof import("fontkit");
  pdfkit: typeof import("pdfkit");
}

/** This module runs from src/ in the tests and from dist/ elsewhere. */
export function assetPath(name: Asset, folder = dirname(fileURLToPath(import.meta.url))): string {
  const path = join(folder, "dist", "plot", name);
  if (existsSync(path)) return path;
  if (dirname(folder) === folder) throw new SaltError(`ringline's ${name} is missing. Install the package again.`);
  return assetPath(name, dirname(folder));
}

/** CSS for browsers: it embeds the Latin, Greek and mathematical part of the font, and keeps pixels sharp. */
export function svgStyle(): string {
  const font = readFileSync(assetPath("DejaVuSans.woff2"), "base64");
  return `@font-face{font-family:"DejaVu Sans";src:url(data:font/woff2;base64,${font})}image{image-rendering:pixelated}`;
}

/** Loaded when a format first needs it, and synchronously. The bundler does not see these, which is intended. */
export function loadPackage<Name extends keyof Packages>(name: Name): Packages[Name] {
  return needing(name, () => createRequire(import.meta.url)(name));
}

export function packagePath(name: "@resvg/resvg-js"): string {
  return needing(name, () => createRequire(import.meta.url).resolve(name));
}

function needing<T>(name: string, find: () => T): T {
  try {
    return find();
  } catch (cause) {
    throw new SaltError(`The package ${name} does not load here. Install ringline again, or plot to SVG.`, { cause });
  }
}
