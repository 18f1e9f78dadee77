import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Header } from "../../src/fits/header.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { writeImages } from "../../src/fits/write-image.ts";
import { rawHeader, writeFile } from "../support/fits-files.ts";
import { hasCommand } from "../support/peers.ts";
import { scratch } from "../support/scratch.ts";

/** Noise, with a flat row, a row that spans the type's whole range, zeros, spikes and blanks. */
function frame(Type, shape = [131, 90]) {
  const isFloat = Type.name.startsWith("Float");
  let state = 1;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const pixels = new Type(shape.reduce((a, b) => a * b)).map((_, i) => {
    const row = Math.floor(i / shape[0]);
    if (row === 3) return 7;
    if (row === 5 && !isFloat) return random() * 2 ** 32;
    if (i % 97 === 0) return [0, Number.NaN, 30000][i % 3];
    return 100 + 20 * random();
  });
  return { header: Header.from({ OBJECT: "ring" }), shape, pixels };
}

function pack(hdus, options) {
  const path = writeFile(join(scratch(), "m.fits"), (sink) => writeImages(sink, hdus));
  execFileSync("fpack", [...options.split(" "), path]);
  return `${path}.fz`;
}

function unpack(path) {
  execFileSync("funpack", ["-O", `${path}.out`, path]);
  return `${path}.out`;
}

const INTEGERS = [Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array];
const FLOAT_OPTIONS = ["-r", "-q0 4", "-qz 4", "-q9990 16", "-w", "-g1", "-g2", "-g1 -q 0", "-g2 -q 0"];
const CASES = [
  ...[Int16Array, Int32Array, Float32Array].map((Type) => [Type.name, "-d", Type]),
  ...INTEGERS.flatMap((Type) => ["-r", "-g1", "-g2", "-t 17,11"].map((options) => [Type.name, options, Type])),
  ...[Float32Array, Float64Array].flatMap((Type) => FLOAT_OPTIONS.map((options) => [Type.name, options, Type])),
];

describe.skipIf(!hasCommand("fpack"))("tile-compressed images", () => {
  it.each(CASES)("match funpack for %s with %s", (_, options, Type) => {
    const path = pack([frame(Type)], options);
    const unpacked = unpack(path);
    for (const precision of ["single", "double"] as const) {
      const [ours, theirs] = [path, unpacked].map((name) => readImage(name, { precision }));
      expect(ours.shape).toEqual(theirs.shape);
      expect(ours.pixels.findIndex((value, i) => !Object.is(value, theirs.pixels[i]))).toBe(-1);
    }
  });

  it("match funpack from every start in the dither sequence", () => {
    const path = pack([frame(Float32Array, [16, 10010])], "-q1 4");
    const [ours, theirs] = [path, unpack(path)].map((name) => readImage(name).pixels);
    expect(ours.findIndex((value, i) => !Object.is(value, theirs[i]))).toBe(-1);
  });

  it("match funpack for dithered tiles narrower than the image", () => {
    const image = frame(Float32Array);
    const path = pack([{ ...image, pixels: image.pixels.map((value) => value || 0) }], "-t 50,7");
    const [ours, theirs] = [path, unpack(path)].map((name) => readImage(name).pixels);
    expect(ours.findIndex((value, i) => value !== theirs[i])).toBe(-1);
  });

  // funpack of CFITSIO 4.2 gives wrong pixels when such tiles hold blanks, so the original is the judge.
  it("are within half a step of the original for narrow tiles with blanks", () => {
    const image = frame(Float32Array);
    const { pixels } = readImage(pack([image], "-t 50,7 -q -0.125"));
    const close = (value, i) => Object.is(value, image.pixels[i]) || Math.abs(value - image.pixels[i]) < 0.064;
    expect(pixels.every(close)).toBe(true);
  });

  it("keep BSCALE and BLANK of integers", () => {
    const cards = { SIMPLE: "T", BITPIX: 16, NAXIS: 2, NAXIS1: 4, NAXIS2: 360, BSCALE: 0.5, BLANK: -1 };
    const path = writeFile(join(scratch(), "m.fits"), (sink) => {
      sink.write(
        rawHeader(...Object.entries(cards).map(([key, value]) => `${key.padEnd(8)}= ${String(value).padStart(20)}`)),
      );
      sink.write(Buffer.alloc(2880, Uint8Array.of(0, 3, 255, 255)));
    });
    execFileSync("fpack", [path]);
    expect([...readImage(`${path}.fz[*,9]`).pixels]).toEqual([1.5, Number.NaN, 1.5, Number.NaN]);
  });

  it("give any section of a cube", () => {
    const path = pack([frame(Int16Array, [13, 9, 5])], "-t 5,4,2");
    const range = (max) =>
      fc.tuple(...[max, max, 6].map((top) => fc.integer({ min: 1, max: top }))).map((n) => n.join(":"));
    fc.assert(
      fc.property(fc.tuple(range(13), range(9), range(5)), (ranges) => {
        expect(readImage(`${path}[${ranges}]`).pixels).toEqual(readImage(`${path.slice(0, -3)}[${ranges}]`).pixels);
      }),
    );
  });

  it("restore the headers of a primary and an extension", () => {
    const science = { ...frame(Int16Array), header: Header.from({ EXTNAME: "SCI" }) };
    const path = pack([frame(Int16Array), science], "-r");
    const { header, primaryHeader } = readImage(`${path}[SCI]`);
    expect(header.keywords).toEqual(["XTENSION", "BITPIX", "NAXIS", "NAXIS1", "NAXIS2", "EXTNAME"]);
    expect([header.get("BITPIX"), header.get("NAXIS1"), primaryHeader.get("OBJECT")]).toEqual([16, 131, "ring"]);
    expect(readImage(path).header.keywords).toEqual(["SIMPLE", "BITPIX", "NAXIS", "NAXIS1", "NAXIS2", "OBJECT"]);
  });

  it.each([
    ["-h", "HCOMPRESS_1"],
    ["-p", "PLIO_1"],
  ])("are refused by name with %s", (options, name) => {
    const path = pack([frame(Uint8Array)], options);
    expect(() => readImage(path)).toThrow(new RegExp(`m.fits.fz.*${name}.*funpack`));
  });
});
