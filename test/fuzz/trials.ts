/** Damages a target's samples, one file at a time, and judges how ringline takes it. */
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { SaltError } from "../../src/errors.ts";
import { Dice, mutate } from "./mutations.ts";

/** Reads the sample at `path` to its end. It may write in the folder `out`. */
export type Use = (path: string, out: string, dice: Dice) => unknown;

export interface Target {
  /** Whether the programs that make its samples are missing. */
  readonly skip?: () => boolean;
  /** Whether it is left to the long run. */
  readonly slow?: boolean;
  /** Fills `folder` with valid samples, each a file or a folder. */
  make(folder: string): unknown;
  /** The first reads a sample. What it accepts goes on to one of the others. */
  readonly uses: readonly Use[];
}

const MAX_BUFFER_BYTES = 256 * 2 ** 20;
const UNREAD = /table\.(info|lock)$/;

export class Trials {
  readonly samples: string;
  readonly #out: string;

  constructor(
    private readonly target: Target,
    folder: string,
  ) {
    [this.samples, this.#out] = ["samples", "out"].map((name) => join(folder, name));
  }

  /** Makes the samples. Every use must accept each of them, or the trials would not get far. */
  async prepare() {
    for (const folder of [this.samples, this.#out]) mkdirSync(folder, { recursive: true });
    await this.target.make(this.samples);
    for (const name of readdirSync(this.samples)) {
      for (const use of this.target.uses) await use(join(this.samples, name), this.#out, new Dice(0));
    }
  }

  /**
   * The trial that `seed` stands for. `watch` is given the damaged sample and the trial itself, to time it or keep its
   * input. The outcome is "read", "refused" or the description of a fault.
   */
  async run(seed: number, watch = (_sample: string, trial: () => Promise<string>) => trial()) {
    const dice = new Dice(seed);
    const sample = join(this.samples, dice.pick(readdirSync(this.samples).sort()));
    const file = fileOf(sample, dice);
    const whole = readFileSync(file);
    writeFileSync(file, mutate(whole, dice));
    try {
      return await watch(sample, () => this.#judge(sample, dice));
    } finally {
      writeFileSync(file, whole);
    }
  }

  async #judge(sample: string, dice: Dice) {
    const [read, ...others] = this.target.uses;
    const [descriptor, bufferBytes] = [nextDescriptor(), process.memoryUsage().arrayBuffers];
    let outcome = "read";
    try {
      await read(sample, this.#out, dice);
      await dice.pick(others)?.(sample, this.#out, dice);
    } catch (error) {
      if (!(error instanceof SaltError)) return String((error as Error)?.stack ?? error);
      if (/\bundefined\b|\[object /.test(error.message)) return `A message is garbled: ${error.stack}`;
      outcome = "refused";
    }
    if (process.memoryUsage().arrayBuffers - bufferBytes > MAX_BUFFER_BYTES) return "It took a huge buffer.";
    return nextDescriptor() > descriptor ? "It left a file open." : outcome;
  }
}

/** In a folder, the files at the top are chosen as often as all the others. */
function fileOf(sample: string, dice: Dice) {
  if (statSync(sample).isFile()) return sample;
  const paths = readdirSync(sample, { recursive: dice.below(2) === 1, encoding: "utf8" })
    .filter((name) => !UNREAD.test(name))
    .map((name) => join(sample, name));
  return dice.pick(paths.filter((path) => statSync(path).isFile()).sort()) ?? fileOf(sample, dice);
}

/** The system gives out the lowest number that is free. */
function nextDescriptor() {
  const descriptor = openSync(devNull, "r");
  closeSync(descriptor);
  return descriptor;
}
