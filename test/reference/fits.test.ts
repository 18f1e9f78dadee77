import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { withBytes } from "../../src/files/byte-source.ts";
import { listHdus } from "../../src/fits/hdu.ts";
import { readImage } from "../../src/fits/read-image.ts";
import { wholeColumns } from "../../src/fits/whole-columns.ts";
import { hasPython, hasRealData, python, realData } from "../support/peers.ts";

const sum = (values) => values.reduce((total, value) => total + (value || 0), 0);
const fromAstropy = (path, script) =>
  python(`import json, os, numpy as np\nfrom astropy.io import fits\npath = os.environ["FILE"]\n${script}`, undefined, {
    FILE: path,
  });

describe.skipIf(!hasRealData || !hasPython("astropy"))("real FITS files read as in astropy", () => {
  it.each(["rings/sigima_1.fits", "class/10074-190_HCOp.fits", "class/o-nh2d_spec.fits"])("%s", (name) => {
    const path = join(realData, name);
    const expected = fromAstropy(path, `print(json.dumps(np.nansum(np.abs(fits.getdata(path)), dtype="f8")))`);
    expect(sum(readImage(path, { precision: "double" }).pixels.map(Math.abs)) / expected).toBeCloseTo(1, 6);
  });

  it.each(["gbt/two-tables.raw.fits", "atnf/mopra_g327.3-0.6.sdfits"])("%s", (name) => {
    const path = join(realData, name);
    const expected = fromAstropy(
      path,
      `table = fits.getdata(path, 1)
brief = lambda cell: cell.strip() if isinstance(cell, str) else float(np.nan_to_num(np.ravel(cell)[np.size(cell) // 2]))
print(json.dumps({name: brief(table[name][-1]) for name in table.names}))`,
    );
    const brief = (cell) =>
      typeof cell === "string"
        ? cell.trim()
        : cell instanceof Float64Array
          ? cell[cell.length >> 1] || 0
          : Number.isNaN(cell)
            ? 0
            : cell;
    const read = withBytes(path, (source) =>
      wholeColumns(source, listHdus(source)[1]).map((column) => [column.name, brief([...column.read()].at(-1))]),
    );
    expect(Object.fromEntries(read)).toEqual(expected);
  });
});
