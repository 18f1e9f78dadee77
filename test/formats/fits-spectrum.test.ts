import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Header } from "../../src/fits/header.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { writeImages } from "../../src/fits/write-image.ts";
import { abscissaOf } from "../../src/spectra/axes/abscissa.ts";
import { usableData } from "../../src/spectra/row.ts";
import { fitsverify, writeFile } from "../support/fits-files.ts";
import { hasCommand } from "../support/peers.ts";
import { makeRow } from "../support/rows.ts";
import { scratch } from "../support/scratch.ts";
import { bare, everyField, load, save } from "../support/spectra-files.ts";

const LIGHT_KMS = 299792.458;
const CLASS = { CTYPE1: "FREQ", CRVAL1: 0, CDELT1: 1e7, CRPIX1: 2.5, RESTFREQ: 1e11, ORIGIN: "CLASS-Grenoble" };
const STEP_KMS = (-LIGHT_KMS * 1e7) / 1e11;

function read(cards, shape = [4, 1, 1]) {
  const pixels = new Float32Array(shape.reduce((a, b) => a * b));
  const file = load(
    writeFile(join(scratch(), "in.fits"), (sink) => writeImages(sink, [{ header: Header.from(cards), shape, pixels }])),
  );
  return { header: file.all[0].header, warnings: file.warnings };
}

const velocities = (header, frame = header.view.frame) =>
  [0, 3].map(abscissaOf({ ...header, view: { unit: "km/s", frame, doppler: "RADIO" } }).at);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 6));

describe("a FITS spectrum", () => {
  it.each([
    [{ "VELO-LSR": 9e6, DELTAV: 1000 * STEP_KMS }, "LSRK"],
    [{ "VELO-HEL": 9e6 }, "HELIO"],
    [{ VLSR: 9e6, CRVAL1: 1e11 }, "LSRK"],
    [{ "VELO-LSR": 9e6, CTYPE1: "VELOCITY", CDELT1: 1000 * STEP_KMS }, "LSRK"],
    [{ CTYPE1: "VRAD", CRVAL1: 9000, CDELT1: STEP_KMS, CUNIT1: "km/s", SPECSYS: "BARYCENT", ORIGIN: "" }, "BARY"],
  ])("with %o has the velocities that its header states", (cards, frame) => {
    const { header, warnings } = read({ ...CLASS, ...cards });
    expect([header.view.frame, warnings]).toEqual([frame, []]);
    expect(velocities(header)).toEqual(near([9000 - 1.5 * STEP_KMS, 9000 + 1.5 * STEP_KMS]));
  });

  it("from CLASS has frequencies at the source, map offsets, and perhaps its time in UT", () => {
    const sky = {
      CTYPE2: "RA---GLS",
      CRVAL2: 10,
      CDELT2: 0.5,
      CRPIX2: 0,
      CTYPE3: "DEC--GLS",
      CRVAL3: 59,
      CDELT3: 1,
      CRPIX3: 0,
    };
    const { header } = read({ ...CLASS, ...sky, EQUINOX: 1950, "DATE-OBS": "2000-01-01", UT: " 06:00:00.000" });
    expect(header.axis).toEqual({ channels: 4, referenceChannel: 1.5, referenceHz: 1e11, stepHz: 1e7, frame: "REST" });
    expect(header.direction).toEqual({ system: "B1950", longitudeDeg: expect.closeTo(11, 9), latitudeDeg: 60 });
    expect(header.timeMjd).toBe(51544.25);
  });

  it("from SALSA has either LSR offsets, or topocentric frequencies and the LSR's velocity in km/s", () => {
    const salsa = { CTYPE1: "FREQ", CDELT1: 1, CRPIX1: 1, RESTFREQ: 1.42e9, TELESCOP: "SALSA 2m" };
    const offset = read({ ...salsa, CRVAL1: (1.42e9 * 5) / LIGHT_KMS, VLSR: -5000 }).header;
    const absolute = read({ ...salsa, CRVAL1: 1.42e9, "VELO-LSR": 5, VLSRUNIT: "km/s" }).header;
    expect([velocities(offset)[0], velocities(absolute)[0]]).toEqual([expect.closeTo(-5, 6), expect.closeTo(-5, 3)]);
    expect(absolute.axis).toMatchObject({ frame: "TOPO", referenceHz: 1.42e9 });
  });

  it.each([{ "TIME-OBS": "06:00:00" }, { "MJD-OBS": 51544.25 }])("has the time of %o", (cards) => {
    expect(read({ ...CLASS, "DATE-OBS": "2000-01-01", ...cards }).header.timeMjd).toBe(51544.25);
  });

  it("may lie along any axis", () => {
    const cards = { CTYPE3: "FREQ", CRVAL3: 1.4, CDELT3: 0.001, CRPIX3: 1, CUNIT3: "GHz", SPECSYS: "LSRK" };
    expect(read(cards, [1, 1, 4]).header.axis).toMatchObject({ referenceHz: 1.4e9, stepHz: 1e6, frame: "LSRK" });
  });

  it.each([
    [{ CTYPE1: "FREQ", CRVAL1: 1e9, CDELT1: 1 }, /taken as TOPO/],
    [{ CTYPE1: "VOPT", CDELT1: 1 }, /only its channel numbers/],
    [{ CTYPE1: "FREQ-LSR", CDELT1: 1, CUNIT1: "THz" }, /only its channel numbers/],
    [{ ...CLASS, CTYPE1: "VRAD", CUNIT1: "cm/s" }, /only its channel numbers/],
    [{ CTYPE1: "FREQ-OBS", CRVAL1: 1e9, CDELT1: 1, "DATE-OBS": "2000-01-01" }, /date but no time/],
    [{ ...CLASS, "VELO-LSR": 0, DELTAV: 5 }, /DELTAV/],
  ])("with %o gets a warning", (cards, warning) => {
    expect(read(cards).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it("is not a map", () => {
    expect(() => read(CLASS, [4, 2])).toThrow(/in.fits is an image of 4 x 2 pixels/);
  });
});

describe("the FITS export", () => {
  it("reads back with its whole header, and blanks for flags", () => {
    for (const row of everyField()) {
      const { all, history } = load(save([row], { format: "FITS", history: ["made"] }));
      expect([all.map(bare), history]).toEqual([
        [{ header: { ...row.header, input: 0 }, data: usableData(row) }],
        ["made"],
      ]);
    }
  });

  it("gives CLASS the row's LSRK velocities", () => {
    const row = makeRow([1, 2, 3, 4]);
    const { header: cards } = readImage(save([row], { format: "FITS" }));
    const [velocity = 0, pixel = 0, step = 0] = ["VELO-LSR", "CRPIX1", "DELTAV"].map((name) => cards.number(name));
    expect([1, 4].map((channel) => (velocity + (channel - pixel) * step) / 1000)).toEqual(near(velocities(row.header)));
    expect([cards.get("CRVAL1"), cards.get("RESTFREQ")]).toEqual([0, 1420405751.77]);
  });

  it("follows its keywords once they have been edited", () => {
    const path = save([makeRow([1, 2, 3, 4])], { format: "FITS" });
    writeFileSync(path, readFileSync(path, "latin1").replace("OBJECT  = 'TEST", "OBJECT  = 'EDIT"), "latin1");
    const [{ header }] = load(path).all;
    expect([header.source, velocities(header)]).toEqual(["EDIT", near(velocities(makeRow([1, 2, 3, 4]).header))]);
  });

  it.each([
    [
      [{ pol: 0 }, { pol: 1, scan: 2 }],
      ["a_SCAN1_POL0.fits", "a_SCAN2_POL1.fits"],
    ],
    [
      [{}, {}],
      ["a_ROW0.fits", "a_ROW1.fits"],
    ],
  ])("names the files of %j by what differs", (headers, names) => {
    const folder = scratch();
    save(
      headers.map((header) => makeRow([1, 2], header)),
      { path: join(folder, "a.fits"), format: "FITS" },
    );
    expect(readdirSync(folder).sort()).toEqual(names);
  });

  it.skipIf(!hasCommand("fitsverify"))("passes fitsverify", () => {
    for (const row of everyField()) expect(fitsverify(save([row], { format: "FITS" }))).toEqual([]);
  });
});
