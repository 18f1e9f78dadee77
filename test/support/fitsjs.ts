/** fitsjs as an independent reader. Its file API needs a browser, so its inner classes are driven directly. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const { FITS } = createRequire(import.meta.url)("fitsjs").astro;
const padded = (bytes: number) => Math.ceil(bytes / 2880) * 2880;

export interface FitsjsHdu {
  keyword(name: string): unknown;
  /** Trustworthy for float32, int16 and int32 images only. */
  pixels(): ArrayLike<number>;
  /** Trustworthy for fixed-width columns other than int64 and scaled ones. */
  rows(): Record<string, unknown>[];
}

export function readWithFitsjs(path: string) {
  const file = readFileSync(path);
  const hdus: FitsjsHdu[] = [];
  for (let start = 0; start < file.length; ) {
    let end = start;
    while (end < file.length && file.toString("latin1", end, end + 8) !== "END     ") end += 80;
    const dataStart = padded(end + 80);
    const header = new FITS.Header(file.toString("latin1", start, dataStart));
    const data = () => Uint8Array.from(file.subarray(dataStart, dataStart + header.getDataLength())).buffer;
    hdus.push({
      keyword: (name) => header.get(name),
      pixels: () =>
        FITS.Image.prototype._getFrame(
          data(),
          header.get("BITPIX"),
          header.get("BZERO") ?? 0,
          header.get("BSCALE") ?? 1,
        ),
      rows: () => new FITS.BinaryTable(header, data())._getRows(data(), header.get("NAXIS2")),
    });
    start = dataStart + padded(header.getDataLength());
  }
  return hdus;
}
