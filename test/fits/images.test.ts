import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { SaltParameterError } from "../../src/errors.ts";
import { Header } from "../../src/fits/header.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { writeImages } from "../../src/fits/write-image.ts";
import { fitsverify, rawHeader, writeFile } from "../support/fits-files.ts";
import { readWithFitsjs } from "../support/fitsjs.ts";
import { hasCommand, hasPython, python } from "../support/peers.ts";
import { scratch } from "../support/scratch.ts";

const save = (hdus, path = join(scratch(), "m.fits")) => writeFile(path, (sink) => writeImages(sink, hdus));
const counting = (shape) => ({
  shape,
  pixels: new Float32Array(shape.reduce((a, b) => a * b)).map((_, i) => i),
});
const named = (EXTNAME, EXTVER, value) => ({
  header: Header.from({ EXTNAME, EXTVER }),
  shape: [1],
  pixels: Int16Array.of(value),
});

const TYPES = {
  u1: Uint8Array.of(0, 1, 255),
  i1: Int8Array.of(-128, 1, 127),
  i2: Int16Array.of(-32768, 1, 32767),
  u2: Uint16Array.of(0, 1, 65535),
  i4: Int32Array.of(-(2 ** 31), 1, 2 ** 31 - 1),
  u4: Uint32Array.of(0, 1, 2 ** 32 - 1),
  i8: BigInt64Array.of(-(2n ** 63n), 1n, 2n ** 63n - 1n),
  u8: BigUint64Array.of(0n, 1n, 2n ** 64n - 1n),
  f4: Float32Array.of(-1.5, 1, Number.NaN),
  f8: Float64Array.of(0.1, 1, Number.NaN),
};

describe.skipIf(!hasPython("astropy"))("images and astropy", () => {
  it.skipIf(!hasCommand("fitsverify"))("agree on every pixel type, both ways", () => {
    const folder = scratch();
    const hdus = Object.entries(TYPES).map(([EXTNAME, pixels]) => ({
      header: Header.from({ EXTNAME }),
      shape: [3, 1],
      pixels,
    }));
    expect(fitsverify(save([{}, ...hdus], join(folder, "ours.fits")))).toEqual([]);
    const same = python(
      `
import json, numpy as np
from astropy.io import fits
arrays = {t: np.array([[np.iinfo(t).min, 1, np.iinfo(t).max]], t) for t in "u1 i1 i2 u2 i4 u4 i8 u8".split()}
arrays.update(f4=np.array([[-1.5, 1, np.nan]], "f4"), f8=np.array([[0.1, 1, np.nan]]))
fits.HDUList([fits.PrimaryHDU()] + [fits.ImageHDU(a.copy(), name=t) for t, a in arrays.items()]).writeto("theirs.fits")
print(json.dumps([t for t, a in arrays.items() if np.array_equal(fits.getdata("ours.fits", t), a, equal_nan=True)]))`,
      folder,
    );
    expect(same).toEqual(Object.keys(TYPES));
    for (const [type, pixels] of Object.entries(TYPES)) {
      const name = join(folder, `theirs[${type}]`);
      expect(readImage(name, { precision: "double" }).pixels).toEqual(Float64Array.from(pixels, Number));
      expect(readImage(name).pixels).toEqual(Float32Array.from(pixels, Number));
    }
  });

  it("agree on where a section's pixels lie in the world", () => {
    const folder = scratch();
    const axes = { CRPIX1: 3, CRPIX2: 2, CRVAL1: 10, CRVAL2: 20 };
    const kinds = [{ CDELT1: 2 }, { CDELT1: 2, CDELT2: 3, PC1_2: 0.5 }, { CD1_1: 1, CD1_2: 2, CD2_1: 3, CD2_2: 4 }];
    const path = save(
      kinds.map((kind) => ({ ...counting([9, 8]), header: Header.from({ ...axes, ...kind }) })),
      join(folder, "a.fits"),
    );
    save(
      [0, 1, 2].map((index) => readImage(`${path}[${index}][8:2:3,3:8:2]`)),
      join(folder, "b.fits"),
    );
    const [whole, section] = python(
      `
import json
from astropy.io import fits
from astropy.wcs import WCS
world = lambda name, pixel: [WCS(h.header).wcs_pix2world([pixel], 1).round(9).tolist() for h in fits.open(name)]
print(json.dumps([world("a.fits", [5, 7]), world("b.fits", [2, 3])]))`,
      folder,
    );
    expect(section).toEqual(whole);
  });
});

describe("pixels", () => {
  it("are scaled, with NaN for BLANK, in a file that lacks its padding", () => {
    const path = join(scratch(), "m.fits");
    const cards = [
      "SIMPLE  = T",
      "BITPIX  = 16",
      "NAXIS   = 1",
      "NAXIS1  = 3",
      "BSCALE  = 0.5",
      "BZERO   = 1D1",
      "BLANK   = -1",
    ];
    writeFileSync(path, Buffer.concat([rawHeader(...cards), Buffer.from([0, 3, 255, 255, 255, 254])]));
    expect([...readImage(path).pixels]).toEqual([11.5, Number.NaN, 9]);
  });

  it("survive chunking and gzip, and leave the caller's array alone", () => {
    const pixels = new Uint16Array(400 * 401).map((_, i) => i * 7);
    const path = save([{ shape: [400, 401], pixels }]);
    writeFileSync(path, gzipSync(readFileSync(path)));
    expect(readImage(path).pixels.every((value, i) => value === (i * 7) % 65536 && value === pixels[i])).toBe(true);
  });

  it("are read by fitsjs", () => {
    const image = counting([5, 3]);
    const [hdu] = readWithFitsjs(save([image]));
    expect([hdu.keyword("NAXIS1"), Array.from(hdu.pixels())]).toEqual([5, [...image.pixels]]);
  });

  it("must fill the shape", () => {
    expect(() => save([{ shape: [2, 2], pixels: new Float32Array(3) }])).toThrow(/3 pixels/);
  });
});

describe("image names", () => {
  it.each([
    ["[2:3,1:2,1]", [2, 2], [1, 2, 5, 6]],
    ["[*,3,2]", [4], [20, 21, 22, 23]],
    ["[-*,1,1]", [4], [3, 2, 1, 0]],
    ["[1:4:2, *:2, 1]", [2, 2], [0, 2, 8, 10]],
    ["[4:1:2,1,-*]", [2, 1, 2], [15, 13, 3, 1]],
    ["[0][2,2,2]", [1], [17]],
  ])("take the section %s", (section, shape, pixels) => {
    const image = readImage(save([counting([4, 3, 2])]) + section);
    expect([image.shape, [...image.pixels]]).toEqual([shape, pixels]);
  });

  it("refuse a section that is malformed or outside the image", () => {
    const path = save([counting([4, 3])]);
    for (const section of ["[0:2,*]", "[1:2:0,*]", "[a:b,*]", "[]", "[*,*][*,*]"]) {
      expect(() => readImage(path + section)).toThrow(SaltParameterError);
    }
    for (const section of ["[1:5,*]", "[*]", "[*,*,*]"]) expect(() => readImage(path + section)).toThrow(/4 x 3/);
  });

  it("choose an extension, and never guess among equals", () => {
    const primary = { header: Header.from({ OBJECT: "ring" }) };
    const path = save([primary, named("VAR", 1, 5), named("SCI", 1, 6), named("SCI", 2, 7)]);
    const values = ["[1]", "[var]", "[sci,1]", "[SCI, 2][1:1]"].map((name) => readImage(path + name).pixels[0]);
    expect(values).toEqual([5, 5, 6, 7]);
    expect(readImage(`${path}[1]`).primaryHeader.get("OBJECT")).toBe("ring");
    for (const name of ["", "[SCI]"]) expect(() => readImage(path + name)).toThrow("[2] SCI,1, [3] SCI,2");
    for (const name of ["[0]", "[9]", "[BPM]"]) expect(() => readImage(path + name)).toThrow(`has no image ${name}`);
    expect(() => readImage(save([{}, named("AMP1", 1, 1), named("AMP2", 1, 2)]))).toThrow(/2 images/);
  });

  it("fall back on the primary, then SCI, then the first image", () => {
    const first = (...hdus) => readImage(save(hdus)).pixels[0];
    expect(first(named("X", 1, 1), named("SCI", 1, 2))).toBe(1);
    expect(first({}, named("VAR", 1, 1), named("SCI", 1, 2))).toBe(2);
    expect(first({}, named("FLUX", 1, 3), named("VAR", 1, 4))).toBe(3);
  });

  it("prefer a file that has brackets in its name", () => {
    const path = save([{}, named("SCI", 1, 1)]);
    copyFileSync(save([counting([3])]), `${path}[1]`);
    expect([[...readImage(`${path}[1]`).pixels], [...readImage(`${path}[1][2:3]`).pixels]]).toEqual([
      [0, 1, 2],
      [1, 2],
    ]);
  });
});
