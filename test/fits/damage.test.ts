import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SaltError } from "../../src/errors.ts";
import { withBytes } from "../../src/files/byte-source.ts";
import { listHdus } from "../../src/fits/hdu.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { wholeColumns } from "../../src/fits/whole-columns.ts";
import { writeImages } from "../../src/fits/write-image.ts";
import { TableWriter } from "../../src/fits/write-table.ts";
import { writeFile } from "../support/fits-files.ts";
import { hasCommand } from "../support/peers.ts";
import { scratch } from "../support/scratch.ts";

function sample() {
  return writeFile(join(scratch(), "bad.fits"), (sink) => {
    const pixels = new Float32Array(1500).map((_, i) => Math.sin(i * i));
    writeImages(sink, [{ shape: [50, 30], pixels }]);
    const columns = [
      { name: "A", type: "K", blank: 0n, zero: 1 },
      { name: "B", type: "E", repeat: 90 },
    ] as const;
    const table = new TableWriter(sink, { columns });
    for (let A = 2; A < 20; A++) table.writeRow({ A });
    table.finish();
  });
}

function readEverything(path) {
  withBytes(path, (source) => {
    for (const hdu of listHdus(source)) {
      if (hdu.kind.endsWith("table")) for (const column of wholeColumns(source, hdu)) column.read();
    }
  });
  readImage(path);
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
    expect(() => readEverything(path)).toThrow(new RegExp(`bad.fits.*${cause.source}`));
  });

  const VALUES = [
    "0",
    "1",
    "-1",
    "2",
    "8",
    "64",
    "0.5",
    "999",
    "2000000000",
    "1E999",
    "T",
    "''",
    "'1QD'",
    "'9999999999E'",
    "'TABLE'",
    "",
  ];

  for (const options of [undefined, "-r", "-g2"]) {
    it.skipIf(options && !hasCommand("fpack"))(`gives a result or a SaltError (${options ?? "plain"})`, () => {
      const path = sample();
      const original = options ? execFileSync("fpack", [options, "-q1", "4", "-S", path]) : readFileSync(path);
      const fields = [...original.toString("latin1").matchAll(/[A-Z][A-Z0-9 ]{7}= /g)].map((match) => match.index + 10);
      const value = fc.constantFrom(...VALUES).map((text) => Buffer.from(text.padEnd(30)));
      const edit = fc.oneof(
        fc.tuple(fc.constantFrom(...fields), value),
        fc.tuple(fc.nat(original.length - 9), fc.uint8Array({ minLength: 1, maxLength: 8 })),
      );
      fc.assert(
        fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
          const bytes = Buffer.from(original);
          for (const [at, replacement] of edits) bytes.set(replacement, at);
          writeFileSync(path, bytes);
          try {
            readEverything(path);
          } catch (error) {
            expect(error).toBeInstanceOf(SaltError);
            expect(error.message).toContain("bad.fits");
          }
        }),
        { numRuns: 250 },
      );
    });
  }
});
