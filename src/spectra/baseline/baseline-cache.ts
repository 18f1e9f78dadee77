/** What the baseline fits of successive rows can share. */
import type { Basis } from "./basis.ts";
import { MaskedFit } from "./masked-fit.ts";

/** Enough for the IFs and polarisations that take turns in a file. */
const MAX_BASES = 16;
const MAX_FITS = 16;
/** Terms times channels, over all the bases kept. */
const MAX_VALUES = 2e6;

export class BaselineCache {
  private readonly bases = new Map<string, Basis>();
  private last: { settings: object; used: Uint8Array; basis: Basis } | undefined;
  private values = 0;
  private fits: MaskedFit[] = [];
  private readonly counts = new WeakMap<Uint8Array, number>();
  private memory = new Float64Array(0);

  /** The basis that was chosen last time, if `settings` and the mask are the same objects. */
  chosen(settings: object, used: Uint8Array, choose: () => Basis): Basis {
    if (this.last?.settings !== settings || this.last.used !== used) this.last = { settings, used, basis: choose() };
    return this.last.basis;
  }

  /** The basis that `key` names, made only if it is not kept. */
  basis(key: string, channels: number, make: () => Basis): Basis {
    const known = this.bases.get(key);
    if (known) return known;
    if (this.values > MAX_VALUES || this.bases.size >= MAX_BASES) {
      this.bases.clear();
      this.fits = [];
      this.values = 0;
    }
    const basis = make();
    this.bases.set(key, basis);
    this.values += basis.termCount * Math.max(channels, basis.termCount * MAX_FITS);
    return basis;
  }

  fit(basis: Basis, used: Uint8Array): MaskedFit {
    const fit =
      this.fits.find((known) => known.basis === basis && sameMask(known.used, used)) ?? new MaskedFit(basis, used);
    if (fit !== this.fits[0]) this.fits = [fit, ...this.fits.filter((other) => other !== fit)].slice(0, MAX_FITS);
    return fit;
  }

  /** The number of channels that a mask uses. */
  countOf(mask: Uint8Array): number {
    let count = this.counts.get(mask);
    if (count !== undefined) return count;
    count = 0;
    for (let channel = 0; channel < mask.length; channel++) count += mask[channel];
    this.counts.set(mask, count);
    return count;
  }

  /** The same memory each time. */
  curve(channels: number): Float64Array {
    if (this.memory.length < channels) this.memory = new Float64Array(channels);
    return this.memory.subarray(0, channels);
  }
}

function sameMask(a: Uint8Array, b: Uint8Array): boolean {
  return a === b || Buffer.compare(a, b) === 0;
}
