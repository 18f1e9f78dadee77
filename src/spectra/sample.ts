/** A few rows that stand for many, on which one mask can be drawn. */
import { SaltError } from "../errors.ts";
import { eachRow, pickRows, type Rows, rowsOf } from "./rows.ts";

/** Up to `count`, in memory: the first row of each IF, and then rows spread evenly through the rest. */
export function sampleRows(rows: Rows, count: number): Rows {
  const firsts = new Map<number, number>();
  const { unit } = rows.header(0).view;
  for (let index = 0; index < rows.length; index++) {
    const { ifNumber, view } = rows.header(index);
    if (view.unit !== unit) throw new SaltError(`Some spectra are in ${unit} and some in ${view.unit}. Give specunit.`);
    if (!firsts.has(ifNumber)) firsts.set(ifNumber, index);
  }
  const spread = Array.from({ length: count }, (_, k) => Math.round((k * (rows.length - 1)) / (count - 1)));
  const chosen = [...new Set([...firsts.values(), ...spread])].slice(0, count).sort((a, b) => a - b);
  return rowsOf([...eachRow(pickRows(rows, chosen))]);
}
