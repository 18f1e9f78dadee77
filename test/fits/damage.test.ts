import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { listHdus } from "../../src/fits/hdu.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { writeImages } from "../../src/fits/write-image.ts";
import { inMemory, rawHeader, writeFile } from "../support/fits-files.ts";
import { hasPython, python } from "../support/peers.ts";
import { runTask } from "../support/run-task.ts";
import { scratch } from "../support/scratch.ts";

function sample() {
  const image = { shape: [50, 30], pixels: new Float32Array(1500).fill(1) };
  return writeFile(join(scratch(), "bad.fits"), (sink) => writeImages(sink, [image, image]));
}

const replacing = (from, to) => (bytes) => Buffer.from(bytes.toString("latin1").replace(from, to), "latin1");

describe("a damaged file", () => {
  it.each([
    [/is empty/, () => ""],
    [/web page/, () => "<html>404</html>\n".repeat(500)],
    [/no END card/, (bytes) => bytes.subarray(0, 200)],
    [/no END card/, replacing("END     ", "        ")],
    [/declares 6000 bytes/, (bytes) => bytes.subarray(0, 5000)],
    [/declares 400000000000 bytes/, replacing(/NAXIS2 {2}= +30/, `NAXIS2  = ${"2000000000".padStart(20)}`)],
    [/NAXIS2 is -3/, replacing("  30 ", "  -3 ")],
    [/no extension starts/, replacing("  30 ", "   3 ")],
    [/no extension starts/, replacing("XTENSION", "XTENSIOM")],
    [/BITPIX is -31/, replacing("-32", "-31")],
  ])("is refused by name: %s", (cause, damage) => {
    const path = sample();
    writeFileSync(path, damage(readFileSync(path)));
    expect(() => readImage(path)).toThrow(new RegExp(`bad.fits.*${cause.source}`));
  });

  it("is refused if its headers pass 20,000 blocks in all", () => {
    const cards = ["BITPIX  = 8", "NAXIS   = 0"];
    const [primary, extension] = ["SIMPLE  = T", "XTENSION= 'IMAGE'"].map((first) => rawHeader(first, ...cards));
    const count = (blocks) =>
      listHdus(inMemory(Buffer.concat([primary, Buffer.alloc(2880 * (blocks - 1), extension)]))).length;
    expect(count(20_000)).toBe(20_000);
    expect(() => count(20_001)).toThrow(/limit of 20000 blocks/);
  });

  it("is refused if it is a small gzip file that holds a vast string", () => {
    const path = join(scratch(), "bomb.gz");
    const endless = Buffer.alloc(2880 * 2000, "CONTINUE  '0123456789&'".padEnd(80));
    const start = ["SIMPLE  = T", "BITPIX  = '0&'"].map((card) => card.padEnd(80)).join("");
    writeFileSync(path, gzipSync(Buffer.concat([Buffer.from(start), endless, rawHeader()])));
    expect(() => readImage(path)).toThrow(/bomb.gz is cut short or damaged: BITPIX/);
  });
});

describe.skipIf(!hasPython("astropy"))("a file with astropy's checksums", () => {
  const MAKE = `
from astropy.io import fits; import numpy as np
image = np.random.default_rng(1).normal(size=(301, 299)).astype("f4")
columns = [fits.Column(name, "E", array=image[at]) for at, name in enumerate("XY")]
spectrum = fits.PrimaryHDU(image[0, :7].astype("i2"), fits.Header({"CTYPE1": "FREQ-OBS", "CRVAL1": 1e9, "CDELT1": 1.0}))
for name, hdu in dict(image=fits.PrimaryHDU(image), packed=fits.CompImageHDU(image), spectrum=spectrum,
                      table=fits.BinTableHDU.from_columns(columns), ascii=fits.TableHDU.from_columns(columns)).items():
    hdu.writeto(name, checksum=True)`;

  it("gets a warning once a bit of its data changes, and passes no checksum on", async () => {
    const folder = scratch();
    python(MAKE, folder);
    const tasks = { image: "saltfpprep", packed: "saltfpprep", spectrum: "sdsave", table: "saltfit", ascii: "saltfit" };
    for (const [name, task] of Object.entries(tasks)) {
      const [path, output] = [name, `${name}.fits`].map((each) => join(folder, each));
      const words = task === "saltfit" ? [path] : [path, output, "clobber+"];
      const doubts = async () => (await runTask(task, ...words)).warnings.filter((text) => text.includes("DATASUM"));
      expect(await doubts(), name).toEqual([]);
      const bytes = readFileSync(path);
      const { dataStart, shape } = listHdus(inMemory(bytes)).filter((hdu) => hdu.dataBytes > 0)[0];
      bytes[dataStart + (name === "packed" ? shape[0] - 1 : 7)] ^= 1;
      writeFileSync(path, bytes);
      expect(await doubts(), name).toEqual([expect.stringContaining(path)]);
      if (task !== "saltfit") expect(readFileSync(output, "latin1")).not.toMatch(/CHECKSUM|DATASUM/);
    }
  });
});
