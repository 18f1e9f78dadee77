/** The cookbook's objects in the tests' own process: made from known numbers, with their words caught. */
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { listen } from "../../src/asap/output.ts";
import { Contents, tables } from "../../src/asap/scantable/contents.ts";
import { scantableOf } from "../../src/asap/scantable/scantable.ts";
import { type Row, type RowHeader, usableData } from "../../src/spectra/row.ts";
import { sdsim } from "../../tasks/functions.generated.ts";
import { makeRow } from "./rows.ts";
import { scratch } from "./scratch.ts";

// No .asaprc of the person who runs the tests may count.
vi.stubEnv("HOME", "/nonexistent");
vi.stubEnv("ASAPRC", "");

export function tableOf(...spectra: Row[]) {
  return scantableOf(new Contents("test", spectra, []));
}

/** Two scans of two IFs and two polarisations. Every channel holds 100 scan + 10 IF + pol. */
export function labelledTable(channels = 8, header: Partial<RowHeader> = {}) {
  const labels = [1, 2].flatMap((scan) => [0, 1].flatMap((ifNumber) => [0, 1].map((pol) => ({ scan, ifNumber, pol }))));
  return tableOf(
    ...labels.map(({ scan, ifNumber, pol }) =>
      makeRow(Array(channels).fill(100 * scan + 10 * ifNumber + pol), {
        ...{ scan, ifNumber, pol, polarisation: pol ? "YY" : "XX", source: `S${scan}`, tsys: 20 + pol },
        ...header,
      }),
    ),
  );
}

export function valuesOf(table: unknown) {
  return tables.stateOf(table).contents.spectra.map((spectrum) => Array.from(usableData(spectrum)));
}

export function headersOf(table: unknown) {
  return tables.stateOf(table).contents.spectra.map(({ header }) => header);
}

export async function simulated(parameters: Parameters<typeof sdsim>[0]) {
  const outfile = join(scratch(), "sim.fits");
  await sdsim({ outfile, logfile: "", verbose: false, ...parameters });
  return outfile;
}

/** What the objects say until the test ends. */
export function words() {
  const said = { printed: [] as string[], messages: [] as string[], warnings: [] as string[] };
  const spy = vi.spyOn(console, "log").mockImplementation((text) => void said.printed.push(text));
  listen({ message: (text) => said.messages.push(text), warning: (text) => said.warnings.push(text) });
  onTestFinished(() => spy.mockRestore());
  return said;
}
