/** Tables written and read by python-casacore, and the same view of them through ringline's table layer. */
import { Table } from "../../src/formats/casacore/read-table.ts";
import { OpenFiles } from "../../src/formats/open-files.ts";
import { python } from "./peers.ts";

const PRELUDE = `
import json, numpy as np
from casacore.tables import *

def cell(t, name, row):
    if not t.iscelldefined(name, row): return None
    value = t.getcell(name, row)
    value = np.array(value["array"]).reshape(value["shape"]) if isinstance(value, dict) else np.asarray(value)
    flat = value.ravel()
    if flat.dtype.kind == "c": flat = np.stack([flat.real, flat.imag], 1).ravel()
    return [list(value.shape[::-1]), (flat if flat.dtype.kind == "U" else flat.astype(float)).tolist()]

def dump(path):
    with table(path, ack=False) as t:
        return {name: [cell(t, name, row) for row in range(t.nrows())] for name in t.colnames()}

def say(value): print(json.dumps(value, default=lambda array: array.tolist()))
`;

/** The script has casacore.tables, numpy, `dump(path)` and `say(value)`. */
export function casacore(script: string, folder: string) {
  return python(PRELUDE + script, folder);
}

export function withTable<T>(path: string, work: (table: Table) => T) {
  const files = new OpenFiles();
  try {
    return work(new Table(path, files));
  } finally {
    files.close();
  }
}

/** What `dump` gives: for each column and row, the shape and values, or null. */
export function dump(path: string, names: readonly string[]) {
  return withTable(path, (table) => {
    const cells = (name: string) =>
      Array.from({ length: table.rowCount }, (_, row) => {
        const column = table.column(name);
        const shape = column.shape(row);
        const values = column.description.type === "String" ? column.texts(row) : column.array(row)?.values;
        return shape ? [shape, Array.from<number | string>(values ?? [])] : null;
      });
    return Object.fromEntries(names.map((name) => [name, cells(name)]));
  });
}
