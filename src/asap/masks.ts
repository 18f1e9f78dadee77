/** Masks as scripts hold them: an array with `true` for each channel that is used. */
import { SaltError } from "../errors.ts";
import type { Range } from "../spectra/axes/mask.ts";
import type { RowHeader } from "../spectra/row.ts";
import { callable } from "./calling/calls.ts";
import { itemsOf, refusal } from "./calling/checks.ts";
import { type Check, optional, required } from "./calling/parameters.ts";

/** `true` for each channel that is used. It stays valid when the unit changes. */
export type Mask = ArrayLike<boolean> | ArrayLike<number>;

export class ChannelMask {
  constructor(readonly used: Uint8Array) {}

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

const anyMask: Check<Mask, ChannelMask> = (value, name) => {
  const items = itemsOf(value);
  if (items?.length && items.every((item) => typeof item === "boolean" || item === 0 || item === 1)) {
    return new ChannelMask(Uint8Array.from(items, Number));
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
export function usedChannels(mask: ChannelMask | undefined, { axis, ifNumber }: RowHeader): Uint8Array {
  if (!mask) return new Uint8Array(axis.channels).fill(1);
  if (mask.used.length === axis.channels) return mask.used;
  throw new SaltError(
    `The mask has ${mask.used.length} channels, but IF ${ifNumber} has ${axis.channels}. ` +
      "Make it again with create_mask. If IFs differ, take one at a time with set_cursor and allaxes false.",
  );
}

function combined(a: ChannelMask, b: ChannelMask, least: number): boolean[] {
  if (a.used.length === b.used.length) return Array.from(a.used, (used, channel) => used + b.used[channel] >= least);
  throw new SaltError(`The masks have ${a.used.length} and ${b.used.length} channels. Make both for the same spectra.`);
}

const PAIR = [required("a", anyMask), required("b", anyMask)] as const;

/** The channels that both masks use. In the shell, `a and b` is the same; in a module, `a && b` is just `b`. */
export const mask_and = callable("mask_and", PAIR, ({ a, b }) => combined(a, b, 2));

/** The channels that either mask uses. */
export const mask_or = callable("mask_or", PAIR, ({ a, b }) => combined(a, b, 1));

/** The channels that a mask does not use. */
export const mask_not = callable("mask_not", [PAIR[0]], ({ a }) => Array.from(a.used, (used) => !used));
