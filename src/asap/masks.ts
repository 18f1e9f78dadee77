/** Masks as scripts hold them: an array with `true` for each channel that is used. */
import { SaltError } from "../errors.ts";
import { abscissaOf } from "../spectra/axes/abscissa.ts";
import type { Range } from "../spectra/axes/mask.ts";
import { type Row, type RowHeader, rowLabel, usableData } from "../spectra/row.ts";
import { callable } from "./calling/calls.ts";
import { itemsOf, refusal } from "./calling/checks.ts";
import { type Check, optional, required } from "./calling/parameters.ts";
import { warning } from "./output.ts";

/** `true` for each channel that is used. It stays valid when the unit changes. */
export type Mask = ArrayLike<boolean> | ArrayLike<number>;

/** The channels at the edges of windows in velocity or frequency, and the spectrum on whose axis they were found. */
interface Origin {
  readonly header: RowHeader;
  readonly edges: readonly number[];
}

const origins = new WeakMap<object, readonly Origin[]>();

export class ChannelMask {
  #isDoubted = false;

  constructor(
    readonly used: Uint8Array,
    readonly origins: readonly Origin[] = [],
  ) {}

  /** Warn, once, if the channels of this spectrum are not at the velocities or frequencies that were asked for. */
  doubt(header: RowHeader): void {
    const origin = this.#isDoubted ? undefined : this.origins.find((one) => isShifted(header, one));
    if (!origin) return;
    this.#isDoubted = true;
    warning(
      `The mask was made in ${origin.header.view.unit} on ${rowLabel(origin.header)}. In ${rowLabel(header)} its ` +
        "channels lie elsewhere. For such spectra make another, with set_cursor or row, or use freq_align first.",
    );
  }

  /** The first and last channel of each run that is used. */
  ranges(): Range[] {
    const runs: [number, number][] = [];
    for (const [channel, isUsed] of this.used.entries()) {
      if (isUsed && this.used[channel - 1]) runs[runs.length - 1][1] = channel;
      else if (isUsed) runs.push([channel, channel]);
    }
    return runs;
  }

  toJSON(): Range[] {
    return this.ranges();
  }
}

/** The mask that a script gets, for channels that were found on the axis of `header`. */
export function maskMadeOn(header: RowHeader, used: Uint8Array): boolean[] {
  const runs = header.view.unit === "channel" ? [] : new ChannelMask(used).ranges();
  const edges = runs.flat().filter((channel) => channel > 0 && channel < used.length - 1);
  return traced(Array.from(used, Boolean), edges.length > 0 ? [{ header, edges }] : []);
}

function traced(mask: boolean[], from: readonly Origin[]): boolean[] {
  origins.set(mask, [...new Set(from)]);
  return mask;
}

/** By over a channel. A later change of view, or of the same IF's rest frequency, moves no channel. */
function isShifted(target: RowHeader, { header, edges }: Origin): boolean {
  const restFrequencyHz = target.ifNumber === header.ifNumber ? header.restFrequencyHz : target.restFrequencyHz;
  try {
    const [was, is] = [header, { ...target, view: header.view, restFrequencyHz }].map(abscissaOf);
    return edges.some((channel) => Math.abs(is.at(channel) - was.at(channel)) > was.widthAt(channel));
  } catch (error) {
    if (error instanceof SaltError) return true;
    throw error;
  }
}

const anyMask: Check<Mask, ChannelMask> = (value, name) => {
  const items = itemsOf(value);
  if (items?.length && items.every((item) => typeof item === "boolean" || item === 0 || item === 1)) {
    return new ChannelMask(Uint8Array.from(items, Number), origins.get(value as object));
  }
  throw refusal(name, value, "a mask from create_mask, with true or false for each channel");
};

const usefulMask: Check<Mask, ChannelMask> = (value, name) => {
  const mask = anyMask(value, name);
  if (mask.used.includes(1)) return mask;
  throw new SaltError(`${name} leaves no channel. Widen it.`);
};

export const MASK = optional("mask", usefulMask);

/** 1 in the channels of a spectrum that `mask` uses, or in all of them if there is no mask. */
export function usedChannels(mask: ChannelMask | undefined, header: RowHeader): Uint8Array {
  const { axis, ifNumber } = header;
  if (!mask) return new Uint8Array(axis.channels).fill(1);
  if (mask.used.length === axis.channels) {
    mask.doubt(header);
    return mask.used;
  }
  throw new SaltError(
    `The mask has ${mask.used.length} channels, but IF ${ifNumber} has ${axis.channels}. ` +
      "Make it again with create_mask. If IFs differ, take one at a time with set_cursor and allaxes false.",
  );
}

/** The data, with NaN in the channels that are flagged or outside the mask. */
export function maskedData(spectrum: Row, mask: ChannelMask | undefined): Float32Array {
  const used = usedChannels(mask, spectrum.header);
  return usableData(spectrum).map((value, channel) => (used[channel] ? value : Number.NaN));
}

function combined(a: ChannelMask, b: ChannelMask, least: number): boolean[] {
  if (a.used.length === b.used.length) {
    const mask = Array.from(a.used, (used, channel) => used + b.used[channel] >= least);
    return traced(mask, [...a.origins, ...b.origins]);
  }
  throw new SaltError(`The masks have ${a.used.length} and ${b.used.length} channels. Make both for the same spectra.`);
}

const PAIR = [required("a", anyMask), required("b", anyMask)] as const;

/** The channels that both masks use. In the shell, `a and b` is the same; in a module, `a && b` is just `b`. */
export const mask_and = callable("mask_and", PAIR, ({ a, b }) => combined(a, b, 2));

/** The channels that either mask uses. */
export const mask_or = callable("mask_or", PAIR, ({ a, b }) => combined(a, b, 1));

/** The channels that a mask does not use. */
export const mask_not = callable("mask_not", [PAIR[0]], ({ a }) =>
  traced(
    Array.from(a.used, (used) => !used),
    a.origins,
  ),
);
