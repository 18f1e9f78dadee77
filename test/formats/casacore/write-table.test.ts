import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writeFolderSafely } from "../../../src/files/safe-folder.ts";
import { keywordsOf, scalarKeyword } from "../../../src/formats/casacore/keywords.ts";
import { type DataType, isComplex, TYPES } from "../../../src/formats/casacore/values.ts";
import { type ColumnPlan, TableWriter } from "../../../src/formats/casacore/write-table.ts";
import { casacore, dump } from "../../support/casa-tables.ts";
import { hasPython } from "../../support/peers.ts";
import { scratch } from "../../support/scratch.ts";

type Cells = Record<string, ([number[], (number | string)[]] | null)[]>;

function write(path: string, plan: Record<string, ColumnPlan>, cells: Cells) {
  writeFolderSafely({ path, replace: false, flag: "overwrite", kind: "table", isOfKind: () => true }, (folder) => {
    const table = new TableWriter(folder, plan);
    for (const row of Object.values(cells)[0].keys()) {
      const entries = Object.entries(cells).map(([name, { [row]: cell }]) => [
        name,
        cell ? { shape: cell[0], values: cell[1] } : undefined,
      ]);
      table.add(Object.fromEntries(entries));
    }
    table.subtable("EMPTY", { i: { type: "Int" } }).finish();
    const fields = keywordsOf({ names: ["a", "b"], on: true });
    table.finish({ text: "é", count: scalarKeyword("uInt", 4), inner: { type: "Record", fields } }, "Trial");
  });
}

function valuesOf(type: DataType, count: number, row: number) {
  return Array.from({ length: isComplex(type) ? 2 * count : count }, (_, at) => {
    const number = (7 * row + 3 * at) % 101;
    return type === "String" ? "xyz".repeat(number % 9) : type === "Bool" ? number % 2 : number;
  });
}

describe.skipIf(!hasPython("casacore"))("tables that ringline wrote", () => {
  test("casacore reads every type and shape", () => {
    const [plan, cells]: [Record<string, ColumnPlan>, Cells] = [{}, {}];
    const rows = Array.from({ length: 70 }, (_, row) => row);
    // python-casacore cannot read uShort.
    for (const type of Object.keys(TYPES).filter((name) => name !== "uShort") as DataType[]) {
      Object.assign(plan, {
        [type]: { type },
        [`${type}_fixed`]: { type, shape: [3] },
        [`${type}_free`]: { type, axes: 2 },
      });
      cells[type] = rows.map((row) => [[], valuesOf(type, 1, row)]);
      cells[`${type}_fixed`] = rows.map((row) => [[3], valuesOf(type, 3, row)]);
      cells[`${type}_free`] = rows.map((row) => (row % 5 ? [[2, row % 5], valuesOf(type, 2 * (row % 5), row)] : null));
    }
    const folder = scratch();
    write(join(folder, "t"), plan, cells);
    expect(dump(join(folder, "t"), Object.keys(plan))).toEqual(cells);
    const script = `t = table("t", ack=False)
say([dump("t"), t.info()["type"], *map(t.getkeyword, ["text", "count", "inner"]), table(t.getkeyword("EMPTY"), ack=False).nrows()])`;
    expect(casacore(script, folder)).toEqual([cells, "Trial", "é", 4, { names: ["a", "b"], on: true }, 0]);
  });

  test("casacore reads a long index and long strings, and can add to the table", () => {
    const folder = scratch();
    const texts = Array.from({ length: 20_000 }, (_, row) =>
      row % 5000 === 1 ? "long ".repeat(3000) : `row number ${row}`,
    );
    const plan = {
      s: { type: "String" },
      wide: { type: "double", shape: [15] },
      v: { type: "float", axes: 1 },
    } as const;
    write(join(folder, "t"), plan, { s: texts.map((text) => [[], [text]]) });
    const script = `t = table("t", readonly=False, ack=False)
t.addrows(); t.putcell("s", 20000, "added by casacore"); t.putcell("v", 20000, np.ones(2, "f4")); t.close()
say(table("t", ack=False).getcol("s"))`;
    expect(casacore(script, folder)).toEqual([...texts, "added by casacore"]);
    const { s, v } = dump(join(folder, "t"), ["s", "v"]);
    expect(s.map((cell) => cell?.[1][0])).toEqual([...texts, "added by casacore"]);
    expect(v.slice(-2)).toEqual([null, [[2], [1, 1]]]);
  });
});
