/** Fits raw rows over the channels of the last ordinary one, which suit them if they have its mask and its blanks. */
import { isBlankAt } from "../row.ts";
import type { BaselineFit } from "./solution.ts";

/** A row that the pattern does not suit must be read again. After so many, no more are tried. */
const MAX_MISSES = 16;

interface Pattern {
  readonly fit: BaselineFit;
  readonly mask: Uint8Array;
  /** The channels of the mask that the fit left out. */
  blanks?: readonly number[];
}

export class RawFitter {
  #pattern: Pattern | undefined;
  #misses = 0;

  get isWorthTrying(): boolean {
    return this.#pattern !== undefined && this.#misses < MAX_MISSES;
  }

  /** `fit` must have left out nothing of `mask` but blank or flagged channels. */
  follow(fit: BaselineFit | undefined, mask: Uint8Array): void {
    this.#pattern = fit?.takesRaw ? { fit, mask } : undefined;
  }

  /** The residual takes the place of `bytes`. Undefined, with nothing changed, if the pattern does not suit them. */
  fit(bytes: Uint8Array, mask: Uint8Array): BaselineFit | undefined {
    const pattern = this.#pattern;
    const suits = pattern?.mask === mask && blanksOf(pattern).every((channel) => isBlankAt(bytes, channel));
    const fit = suits ? pattern.fit.repeatRaw(bytes) : undefined;
    if (!fit) this.#misses++;
    return fit;
  }
}

function blanksOf(pattern: Pattern): readonly number[] {
  if (pattern.blanks) return pattern.blanks;
  const { mask } = pattern;
  const used = pattern.fit.mask;
  const blanks: number[] = [];
  for (let channel = 0; used !== mask && channel < mask.length; channel++) {
    if (mask[channel] !== used[channel]) blanks.push(channel);
  }
  pattern.blanks = blanks;
  return blanks;
}
