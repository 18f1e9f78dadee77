/** A subtable holds one set of values for a key and a time, so a row that wants others must keep them itself. */
import { KeyTable } from "../../spectra/groups.ts";

/** The values of earlier keys are forgotten, which costs a row that comes back to one only a longer RL_EXTRA. */
const REMEMBERED = 4096;

const time = new Float64Array(1);
const timeWords = new Int32Array(time.buffer);

export class Claims {
  readonly #keys = new KeyTable();
  #values: Float64Array | undefined;

  /** Calls `write` if the key and time are new. Returns whether they are known to have these values. */
  claim(key: readonly number[], timeS: number, values: readonly number[], write: () => void): boolean {
    time[0] = timeS;
    const known = this.#keys.size;
    const number = this.#keys.add([...key, timeWords[0], timeWords[1]]);
    this.#values ??= new Float64Array(REMEMBERED * values.length);
    const [held, start] = [this.#values, (number % REMEMBERED) * values.length];
    if (number < known) {
      return known - number <= REMEMBERED && values.every((value, at) => Object.is(value, held[start + at]));
    }
    held.set(values, start);
    write();
    return true;
  }
}
