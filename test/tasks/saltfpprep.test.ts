import { expect, test } from "vitest";
import { readFrame, writeFrame } from "../../src/formats/fabry-perot/rss-frame.ts";
import { fitsverify } from "../support/fits-files.ts";
import { hasCommand, hasPython } from "../support/peers.ts";
import { hdusOf, writeProduct } from "../support/salt-product.ts";
import { shell } from "../support/shell.ts";

test.skipIf(!hasPython("astropy") || !hasCommand("fpack") || !hasCommand("fitsverify"))(
  "a product keeps its type, both headers, its variance and its mask",
  () => {
    const sh = shell();
    writeProduct(sh.cwd);
    const { images } = sh.json("fpack -O b.fits.fz a.fits; saltfpprep 'a.fits,b.fits.fz[SCI][41:80,*]'");
    expect(images.map(({ outfile }) => outfile)).toEqual(["pa.fits", "pb.fits"]);
    for (const [name, width, CRPIX1] of [
      ["pa.fits", 80, 40],
      ["pb.fits", 40, 0],
    ] as const) {
      const header = {
        OBJECT: "inner",
        "TIME-OBS": "18:01:00",
        VAREXT: 1,
        BPMEXT: 2,
        CRPIX1,
        HISTORY: expect.stringMatching(/^reduced .*saltfpprep/),
      };
      expect(hdusOf(sh.path(name))).toMatchObject([
        { name: "PRIMARY", type: "uint16", shape: [60, width], values: [1000, 60000], header },
        { name: "VAR", type: "float32", shape: [60, width], values: [7] },
        { name: "BPM", type: "uint8", shape: [60, width], values: [0, 1] },
      ]);
      expect(fitsverify(sh.path(name))).toEqual([]);
    }
  },
);

test("outimages wins over the prefix, and nothing is replaced without clobber", () => {
  const sh = shell();
  expect(sh.json("saltfpsim r.fits binning=16 verbose-; saltfpprep r.fits o.fits").images).toEqual([
    { file: "r.fits", outfile: "o.fits", extensions: [] },
  ]);
  expect(readFrame(sh.path("o.fits")).pixels).toEqual(readFrame(sh.path("r.fits")).pixels);
  expect(sh.fails("saltfpprep r.fits o.fits")).toContain("clobber");
  expect(sh.fails("saltfpprep r.fits,o.fits x.fits", 2)).toContain("an output for each image");
  expect(sh.fails("saltfpprep r.fits outpref=", 2)).toContain("both empty");
});

test("marked pixels carry no weight in a ring, before or after", () => {
  const sh = shell();
  const [truth] = sh.json("saltfpsim r.fits binning=8").images;
  const frame = readFrame(sh.path("r.fits"));
  // The outer flank of one side is too bright, which would pull the ring that way.
  const badPixels = new Uint8Array(frame.pixels.length).map((_, i) => Number(i % frame.width > 425));
  const pixels = frame.pixels.map((value, i) => (badPixels[i] ? 1.5 * value : value));
  writeFrame(
    { path: sh.path("b.fits"), replace: false, flag: "clobber" },
    { ...frame, pixels, badPixels },
    frame.header,
  );
  const { rings } = sh.json("saltfpprep b.fits verbose-; saltfpcalring b.fits,pb.fits c.out 6598.953");
  const right = { xc: expect.closeTo(truth.xc, 1), radius: expect.closeTo(truth.rings[0].radius, 1) };
  expect(rings).toMatchObject([right, right]);
});
