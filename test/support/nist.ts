/** NIST's Statistical Reference Datasets for regression, in the form in which NIST publishes them. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { curfit } from "../../src/numeric/saltfit/index.ts";

export type NistSet = ReturnType<typeof readSet>;

export function nistSets(folder: string) {
  return readdirSync(folder)
    .filter((name) => name.endsWith(".dat"))
    .map((name) => readSet(name.slice(0, -4), readFileSync(join(folder, name), "utf8")));
}

function readSet(name: string, text: string) {
  const [head, body] = text.split(/^\s*Data:\s+y\s+x\s*$/m);
  const numbers = (line: string) => line.trim().split(/\s+/).map(Number);
  const rows = body.trim().split("\n").map(numbers);
  const table = [...head.matchAll(/^\s*(?:B\d+|b\d+ *=) +(\S.*)$/gm)].map((match) => numbers(match[1]));
  const nonlinear = head.includes("Nonlinear");
  const formula = /\by\s*=(.*?)\+\s+e\s/s.exec(head.slice(head.indexOf("Model:")))?.[1] ?? "";
  return {
    name,
    x: rows.map((row) => row[1]),
    y: rows.map((row) => row[0]),
    /** Absent for a polynomial. */
    expression: nonlinear ? formula.replaceAll("[", "(").replaceAll("]", ")").replace(/\s+/g, " ").trim() : undefined,
    starts: nonlinear ? [0, 1].map((k) => table.map((row) => row[k])) : [[]],
    values: table.map((row) => row[row.length - 2]),
    errors: table.map((row) => row[row.length - 1]),
  };
}

export function fitSet({ x, y, expression, values }: NistSet, start: number[]) {
  const guess = Object.fromEntries(start.map((value, j) => [`b${j + 1}`, value]));
  return curfit(x, y, expression ? { function: "expr", expression, guess } : { order: values.length - 1 }).fit();
}

/** The correct digits of the worst value, up to 15. */
export function digits(found: number[], certified: number[]) {
  const worst = Math.max(1e-15, ...certified.map((value, j) => Math.abs(found[j] / value - 1)));
  return Math.max(0, -Math.log10(worst)) || 0;
}
