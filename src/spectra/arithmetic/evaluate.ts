/** Arithmetic between sets of spectra, channel by channel. */
import { SaltError, SaltParameterError } from "../../errors.ts";
import { type Expression, leavesOf } from "../../numeric/expression/parse.ts";
import { Tape } from "../../numeric/expression/tape.ts";
import { misalignedIn } from "../average/agreement.ts";
import { forNewValues, inheritedFrom } from "../derived.ts";
import type { Row, RowHeader } from "../row.ts";
import { pickRows, type Rows, type Warn } from "../rows.ts";
import { type NamedRows, partnersOf } from "./pairing.ts";
import { unitOfExpression } from "./units.ts";

/** Spectra, a number, or a number for each channel. */
export type Operand = Rows | number | readonly number[];

/** The names and quoted texts of an expression, each once, from left to right. */
function operandNames(tree: Expression): string[] {
  return [...new Set(leavesOf(tree).map((leaf) => (leaf.kind === "name" ? leaf.name : leaf.text)))];
}

/**
 * The result has the rows, labels, axes, Tsys and times of the leftmost operand among those with the most rows.
 * A channel is flagged or blank if it is so in any operand, and blank where the value is not finite.
 */
export function evaluateRows(
  tree: Expression,
  operandOf: (name: string) => Operand,
  { warn }: { readonly warn: Warn },
): Rows {
  const names = operandNames(tree);
  const operands = names.map(operandOf);
  const spectra = operands.flatMap((rows, at) => (isRows(rows) ? [{ name: names[at], rows }] : []));
  if (spectra.length === 0)
    throw new SaltParameterError("The expression names no spectra. Put a file's name in quotes.");
  const lead = spectra.reduce((best, one) => (one.rows.length > best.rows.length ? one : best));
  const paired = spectra.map((one) => (one === lead ? one.rows : pickRows(one.rows, partnersOf(lead, one, warn))));
  const placeOf = (name: string): number => spectra.findIndex((one) => one.name === name);
  const tape = new Tape(tree, names.length, (name) => names.indexOf(name));

  const resultHeader = (headers: readonly RowHeader[]): RowHeader => ({
    ...forNewValues(headers[spectra.indexOf(lead)], warn),
    fluxUnit: unitOfExpression(tree, (name) => headers[placeOf(name)]?.fluxUnit ?? ""),
  });
  const rowOf = (index: number): Row => {
    const rows = paired.map((one) => one.row(index));
    const header = resultHeader(rows.map((row) => row.header));
    for (const [at, row] of rows.entries()) checkAxes(lead, header, spectra[at], row.header, warn);
    const { channels } = header.axis;
    const columns = operands.map((operand, at) =>
      isRows(operand) ? rows[placeOf(names[at])].data : perChannel(names[at], operand, channels),
    );
    const inherited = inheritedFrom(rows);
    return { header, data: evaluated(tape, columns, inherited.flags, warn), ...inherited };
  };
  return {
    length: lead.rows.length,
    header: (index) => resultHeader(paired.map((one) => one.header(index))),
    row: rowOf,
  };
}

function isRows(operand: Operand): operand is Rows {
  return typeof operand === "object" && "row" in operand;
}

function checkAxes(lead: NamedRows, header: RowHeader, other: NamedRows, partner: RowHeader, warn: Warn): void {
  if (other === lead) return;
  if (partner.axis.channels !== header.axis.channels) {
    throw new SaltError(
      `${lead.name} has ${header.axis.channels} channels in IF ${header.ifNumber}, and ${other.name} has ` +
        `${partner.axis.channels}. Give them the same channels first, with sdsmooth or sdcal's channelrange.`,
    );
  }
  const frame = misalignedIn(header, partner);
  if (frame) {
    warn(
      `The ${frame} frequency axes of ${lead.name} and ${other.name} differ by over half a channel, and they are ` +
        "combined channel by channel. If lines should match, use sdalign first.",
    );
  }
}

function perChannel(name: string, values: number | readonly number[], channels: number): ArrayLike<number> {
  if (typeof values === "number") return new Float64Array(channels).fill(values);
  if (values.length === channels) return values;
  throw new SaltError(
    `${name} has ${values.length} values for ${channels} channels. Give one for each, or one for all.`,
  );
}

function evaluated(
  tape: Tape,
  columns: readonly ArrayLike<number>[],
  flags: Uint8Array | undefined,
  warn: Warn,
): Float32Array {
  const data = new Float32Array(columns[0].length);
  let undefinedCount = 0;
  for (let channel = 0; channel < data.length; channel++) {
    let isBlank = false;
    for (let k = 0; k < columns.length; k++) {
      tape.slots[k] = columns[k][channel];
      isBlank ||= Number.isNaN(tape.slots[k]);
    }
    data[channel] = isBlank ? Number.NaN : tape.value();
    if (isBlank || Number.isFinite(data[channel])) continue;
    data[channel] = Number.NaN;
    if (!flags?.[channel]) undefinedCount++;
  }
  if (undefinedCount > 0)
    warn("The expression has no finite value in some channels, as after a division by 0. They are blank.");
  return data;
}
