/** Changes to a text, by the positions of the original. Lines keep their numbers. */
export class Rewriting {
  readonly #openings = new Map<number, string>();
  readonly #closings = new Map<number, string>();
  readonly #replacements = new Map<number, { end: number; text: string }>();

  constructor(readonly source: string) {}

  /** Of two that share an end, the later goes outside. */
  wrap({ start, end }: { start: number; end: number }, opening: string, closing: string): void {
    this.#openings.set(start, opening + (this.#openings.get(start) ?? ""));
    this.#closings.set(end, (this.#closings.get(end) ?? "") + closing);
  }

  replace(start: number, end: number, text: string): void {
    this.#replacements.set(start, { end, text: text + this.source.slice(start, end).replace(/[^\n]/g, "") });
  }

  result(): string {
    const places = new Set([...this.#openings.keys(), ...this.#closings.keys(), ...this.#replacements.keys()]);
    let [code, done] = ["", 0];
    for (const at of [...places].sort((a, b) => a - b)) {
      const { end, text } = this.#replacements.get(at) ?? { end: at, text: "" };
      code += this.source.slice(done, at) + (this.#closings.get(at) ?? "") + (this.#openings.get(at) ?? "") + text;
      done = end;
    }
    return code + this.source.slice(done);
  }
}
