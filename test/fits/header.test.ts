import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatCard, parseCards } from "../../src/fits/cards.ts";
import { Header } from "../../src/fits/header.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { writeImages } from "../../src/fits/write-image.ts";
import { fitsverify, writeFile } from "../support/fits-files.ts";
import { hasCommand, hasPython, python } from "../support/peers.ts";
import { scratch } from "../support/scratch.ts";

const parse = (...lines) => new Header(parseCards(lines));
const save = (header, path = join(scratch(), "h.fits")) =>
  writeFile(path, (sink) => writeImages(sink, [{ header, shape: [1, 1], pixels: new Float32Array(1) }]));

const VALUES = {
  LONG: "it's a / long & winding string ".repeat(9).trim(),
  "ESO DET CHIP": "a / b",
  "ESO DET GAIN": 1.25,
  TINY: 1e-7,
  YES: true,
  EMPTY: "",
};

describe("reading cards", () => {
  it.each([
    ["KEY     =              1.5D+03 / comment", 1500],
    ["KEY     = -.5e-1", -0.05],
    ["KEY     = ' a / b  ' / it's c", " a / b"],
    ["KEY     = 'O''Brien'", "O'Brien"],
    ["KEY     = 'O'Brien' / name", "O'Brien"],
    ["KEY     = 'a''/b'", "a'/b"],
    ["KEY     = 'never closed", "never closed"],
    ["KEY     = 'text' comment with no slash", "text"],
    ["KEY     = 12:30:00 / no quotes", "12:30:00"],
    ["KEY     = 'and&'", "and&"],
    ["key     =5", 5],
    ["KEY= F", false],
    ["HIERARCH key = 2", 2],
    ["KEY     =    / undefined", undefined],
  ])("%s", (line, value) => {
    expect([parse(line).has("KEY"), parse(line).get("key")]).toEqual([true, value]);
  });

  it("gives values by type", () => {
    const header = parse(
      "A       = '12.5'",
      "B       = 2.50",
      "C       = 9223372036854775807",
      "D       = 'x'",
      "A       = 1",
    );
    expect([header.number("A"), header.string("B"), header.bigint("C")]).toEqual([12.5, "2.50", 2n ** 63n - 1n]);
    expect([header.number("D"), header.boolean("D"), header.string("E")]).toEqual([undefined, undefined, undefined]);
  });

  it("keeps order through set, delete, copy and merge", () => {
    const header = Header.from({ A: 1, B: 2, C: 3 }).addHistory("one");
    const other = Header.from({ D: 4, A: 5 }).addHistory("two").addComment("note");
    const merged = header.copy().merge(other).set("b", 6);
    merged.delete("c");
    expect(merged.keywords.map((key) => `${key}${merged.get(key)}`)).toEqual(["A5", "B6", "D4"]);
    expect([merged.history, merged.comments, header.get("A")]).toEqual([["one", "two"], ["note"], 1]);
  });
});

describe("writing cards", () => {
  it("gives back any real and any ASCII string", () => {
    const real = fc.double({ noNaN: true, noDefaultInfinity: true });
    const text = fc.string({ unit: fc.constantFrom(..."ab '&/="), maxLength: 200, size: "max" });
    fc.assert(
      fc.property(fc.constantFrom("KEY", "A LONG KEY"), fc.oneof(real, text), (keyword, value) => {
        const lines = formatCard({ keyword, value, comment: "it's / so" });
        expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
        expect(parse(...lines).get(keyword)).toBe(typeof value === "string" ? value.trimEnd() : value);
      }),
      { numRuns: 2000 },
    );
  });

  it("keeps users' text as text", () => {
    const forged = `${"x".repeat(72)}${"END".padEnd(80)}\nBZERO   = 5`;
    const { header } = readImage(save(Header.from({ OBJECT: "η Car\n'", END: 1 }).addHistory(forged)));
    expect(header.get("OBJECT")).toBe("\\u03b7 Car\\u000a'");
    expect([header.has("BZERO"), header.history.at(-1)]).toEqual([false, expect.stringContaining("BZERO")]);
  });

  it.skipIf(!hasCommand("fitsverify"))("repairs what fitsverify would fault", () => {
    const header = parse(
      ...["BZERO   = 32768", "BLANK   = 0", "CHECKSUM= 'abc'", "NAXIS3  = 4", "TFORM1  = 'E'", "EPOCH   = 1950."],
      ...["OBJECT  = 1234", "CRVAL1  = '1.5'", "CDELT2  = 0", "CTYPE3  = 'FREQ'", "RADESYS = ''", "EXTVER  = 'x'"],
      ...[
        "DATE-OBS= '2011-05-03 10:11:12'",
        "DATE    = '2011-02-30'",
        "DATE-END= '25/12/98'",
        "BAD.KEY = 1",
        "UNSET   =",
      ],
      ...["LOW     = 1e3", "FREE text", "CONTINUE  'orphan'", "LOW     = 2", "NOTE    = 'caf\xe9' / \t"],
    );
    const path = save(header.merge(Header.from({ ...VALUES, NAN: Number.NaN, HUGE: 1e300 })));
    expect(fitsverify(path)).toEqual([]);
    const written = readImage(path).header;
    const keywords = ["EQUINOX", "OBJECT", "CRVAL1", "DATE-OBS", "DATE-END", "BAD.KEY", "BZERO"];
    expect(keywords.map((key) => written.get(key))).toEqual([
      1950,
      "1234",
      1.5,
      "2011-05-03T10:11:12",
      "1998-12-25",
      1,
      undefined,
    ]);
    expect(written.comments).toContain("DATE: 2011-02-30");
  });

  it.skipIf(!hasPython("astropy"))("agrees with astropy both ways", () => {
    const folder = scratch();
    save(Header.from(VALUES), join(folder, "ours.fits"));
    const read = python(
      `
import json, os, numpy as np
from astropy.io import fits
values = json.loads(os.environ["VALUES"])
fits.writeto("theirs.fits", np.zeros(1), fits.Header(list(values.items())))
print(json.dumps({key: fits.getval("ours.fits", key) for key in values}))`,
      folder,
      { VALUES: JSON.stringify(VALUES) },
    );
    expect(read).toEqual(VALUES);
    const { header } = readImage(join(folder, "theirs.fits"));
    expect(Object.keys(VALUES).map((key) => header.get(key))).toEqual(Object.values(VALUES));
  });
});
