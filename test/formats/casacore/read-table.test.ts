import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { keywordNumbers, keywordRecord, keywordTexts } from "../../../src/formats/casacore/keywords.ts";
import { casacore, dump, withTable } from "../../support/casa-tables.ts";
import { hasPython } from "../../support/peers.ts";
import { scratch } from "../../support/scratch.ts";

const MAKE = `
rng = np.random.default_rng(8)
NUMBERS = dict(boolean="?", uchar="i4", short="i4", int="i4", uint="u4", int64="i8", float="f4", double="f8",
               complex="c8", dcomplex="c16")

def random(kind, shape):
    if kind == "string":
        texts = ["".join(rng.choice(list("abcé "), rng.choice([0, 3, 8, 9, 30, 60]))) for _ in range(int(np.prod(shape)))]
        return np.array(texts).reshape(shape) if shape else texts[0]
    value = rng.integers(0, 2, shape) if kind == "boolean" else rng.uniform(0, 200, shape)
    if "complex" in kind: value = value + 1j * rng.normal(size=shape)
    value = np.asarray(value).astype(NUMBERS[kind])
    return value if shape else value.item()

def column(kind, layout):
    options = dict(scalar=None, direct=dict(shape=[3, 2], options=5), fixed=dict(shape=[3, 2], options=4), free=dict(ndim=2))
    if layout == "scalar": return makescacoldesc(f"{kind}_{layout}", 0, valuetype=kind)
    return makearrcoldesc(f"{kind}_{layout}", 0, valuetype=kind, **options[layout])

def make(path, endian, manager, spec, kinds, layouts, rows, hypercolumn=None):
    desc = maketabdesc([column(kind, layout) for kind in kinds for layout in layouts])
    info = {"*1": {"TYPE": manager, "NAME": "m", "SPEC": spec, "COLUMNS": list(desc)}}
    extra = {"_define_hypercolumn_": {"m": hypercolumn}} if hypercolumn else {}
    t = table(path, {**desc, **extra}, nrow=rows, dminfo=info, endian=endian, ack=False)
    for name in desc:
        kind, layout = name.split("_")
        for row in range(rows):
            shape = {"scalar": (), "free": (3 + row // 4 % 3, 1 + row // 9 % 3)}.get(layout, (3, 2))
            if row % 3 != 1 or layout == "free": value = random(kind, shape)
            if layout != "free" or row % 7 != 6 or "Incr" in manager: t.putcell(name, row, value)
    return t
`;
const ALL = `[*NUMBERS, "string"], ["scalar", "direct", "fixed", "free"]`;
const TILED = `["boolean", "float", "int", "complex", "double", "dcomplex", "uchar", "short"]`;
const CASES = {
  standard: `t = make("t", E, "StandardStMan", {"BUCKETSIZE": 1500}, ${ALL}, 60)`,
  "standard, with an index of many buckets and long strings": `
t = make("t", E, "StandardStMan", {"BUCKETSIZE": 128}, ["double", "string"], ["scalar"], 700)
t.putcell("string_scalar", 5, "long " * 300)`,
  "standard, after rows and columns were added and removed": `
t = make("t", E, "StandardStMan", {"BUCKETSIZE": 256}, ["int", "boolean", "string", "float"], ["scalar", "free"], 90)
t.close(); t = table("t", readonly=False, ack=False)
t.removecols("int_scalar"); t.addcols(column("dcomplex", "direct")); t.putcol("dcomplex_direct", random("dcomplex", (90, 3, 2)))
t.close(); t = table("t", readonly=False, ack=False)
t.removerows([3, *range(20, 50)]); t.addrows(2)
t.putcol("dcomplex_direct", random("dcomplex", (61, 3, 2)))`,
  incremental: `t = make("t", E, "IncrementalStMan", {"BUCKETSIZE": 4000}, ${ALL}, 60)`,
  "incremental, with one string in an array": `
t = table("t", maketabdesc(makearrcoldesc("s", "", shape=[1], options=5, datamanagertype="IncrementalStMan")), nrow=2, endian=E, ack=False)
t.putcell("s", 1, ["a lone string"])`,
  "tiled by shape": `t = make("t", E, "TiledShapeStMan", {"DEFAULTTILESHAPE": np.array([2, 2, 3], "i4")}, ${TILED}, ["free"], 40)`,
  "tiled by column": `t = make("t", E, "TiledColumnStMan", {"DEFAULTTILESHAPE": np.array([1, 2, 7], "i4")}, ${TILED}, ["fixed"], 30)`,
  "tiled, in whole cells": `t = make("t", E, "TiledColumnStMan", {"DEFAULTTILESHAPE": np.array([2, 3, 5], "i4")}, ${TILED}, ["fixed"], 12)`,
  "tiled scalars, in the order of a hypercolumn": `
t = make("t", E, "TiledColumnStMan", {"DEFAULTTILESHAPE": np.array([7], "i4")}, ["int", "float", "boolean"], ["scalar"], 30,
         dict(HCndim=1, HCdatanames=["float_scalar", "boolean_scalar", "int_scalar"]))`,
  "tiled by cell": `t = make("t", E, "TiledCellStMan", {"DEFAULTTILESHAPE": np.array([2, 2], "i4")}, ${TILED}, ["free"], 20)`,
};

describe.skipIf(!hasPython("casacore"))("tables that casacore wrote", () => {
  test.each(Object.entries(CASES))("%s: every value, in both byte orders", (_, script) => {
    const folder = scratch();
    const both = ["little", "big"].map(
      (endian) => `E = "${endian}"\n${script}\nt.close(); all[E] = dump("t"); os.rename("t", E)\n`,
    );
    const expected = casacore(`${MAKE}\nimport os\nall = {}\n${both.join("")}say(all)`, folder);
    for (const endian of ["little", "big"]) {
      expect(dump(join(folder, endian), Object.keys(expected[endian]))).toEqual(expected[endian]);
    }
  });

  test("keywords, subtables and strings of fixed length, with no change to the folder", () => {
    const folder = scratch();
    casacore(
      `
t = table("t", maketabdesc(makescacoldesc("s", "", maxlen=6, keywords={"unit": ["m", "s"]})), nrow=2, ack=False)
t.putcol("s", ["sixsix", "ab"])
t.putkeywords({"n": 2.5, "flags": np.array([True, False, True]), "inner": {"deep": {"v": np.array([1, 2], "i8")}}})
t.putkeyword("SUB", table("t/SUB", maketabdesc(makescacoldesc("i", 0)), nrow=3, ack=False))
t.putkeyword("BESIDE", table("other", maketabdesc(makescacoldesc("i", 0)), nrow=4, ack=False))
t.close()`,
      folder,
    );
    const path = join(folder, "t");
    rmSync(join(path, "table.lock"));
    const contents = () => readdirSync(path).map((name) => name === "SUB" || readFileSync(join(path, name)));
    const before = contents();
    withTable(path, (table) => {
      expect([0, 1].map((row) => table.column("s").text(row))).toEqual(["sixsix", "ab"]);
      expect(keywordTexts(table.column("s").description.keywords, "unit")).toEqual(["m", "s"]);
      expect(["n", "flags"].map((name) => keywordNumbers(table.keywords, name))).toEqual([[2.5], [1, 0, 1]]);
      expect(keywordNumbers(keywordRecord(keywordRecord(table.keywords, "inner"), "deep"), "v")).toEqual([1, 2]);
      expect(["SUB", "BESIDE"].map((name) => table.subtable(name).rowCount)).toEqual([3, 4]);
      expect(() => table.column("s").text(2)).toThrow(/2 rows, but row 2/);
    });
    expect(contents()).toEqual(before);
  });

  test("an unknown manager is refused by name when its column is needed, and so is a mere selection", () => {
    const folder = scratch();
    casacore(
      `
columns = [makescacoldesc("a", 0), makescacoldesc("b", 0, datamanagertype="StManAipsIO", datamanagergroup="old")]
t = table("t", maketabdesc(columns), nrow=2, ack=False)
t.putcol("a", [4, 5]); t.query("a > 4", name="part").close(); t.close()`,
      folder,
    );
    withTable(join(folder, "t"), (table) => {
      expect(table.column("a").number(1)).toBe(5);
      expect(() => table.column("b")).toThrow(/column b in StManAipsIO/);
    });
    expect(() => dump(join(folder, "part"), [])).toThrow(/RefTable.*plain copy/);
    mkdirSync(join(folder, "empty"));
    expect(() => dump(join(folder, "empty"), [])).toThrow(/table.dat is missing/);
  });
});
