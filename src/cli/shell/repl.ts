/** `ringline shell`: Node's REPL with the cookbook's names. */
import { mkdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { clearLine, cursorTo } from "node:readline";
import { type REPLServer, Recoverable, start } from "node:repl";
import { inspect } from "node:util";
import { usageOf } from "../../asap/calling/calls.ts";
import { viewWith } from "../../asap/display.ts";
import { ChannelMask } from "../../asap/masks.ts";
import { listen } from "../../asap/output.ts";
import { rc } from "../../asap/rc.ts";
import { observeFiles } from "../../files/activity.ts";
import { errorCode } from "../../files/system-error.ts";
import { version } from "../../runtime/installation.ts";
import { savedPath } from "../../runtime/parameters/saved.ts";
import { fail } from "../exit.ts";
import { Interrupt } from "../interrupt.ts";
import { evaluate, usersError } from "./evaluate.ts";
import { system } from "./general.ts";
import { defineGlobals } from "./globals.ts";
import { kindOf, usageLine } from "./help.ts";
import { asJavaScript, ownCompletions } from "./line-forms.ts";
import { isMask } from "./operators.ts";
import { Slip } from "./parse.ts";
import { type Prepared, prepare } from "./translate.ts";
import { browserViewer } from "./windows.ts";

type Reply = (error: Error | null, value?: unknown) => void;

const PROMPT = "ASAP> ";
/** A shorter list of booleans is more likely to be a fit's `fixed`. */
const LEAST_MASK_CHANNELS = 32;

class Shell {
  readonly #isTerminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  readonly #server: REPLServer;
  /** The return value that the latest function has shown in its own way. */
  #shown: unknown;
  /** A line that uses `await` holds back those after it. */
  #waiting: Promise<void> | undefined;

  #hasLeft = false;

  constructor() {
    listen({ shown: (value) => (this.#shown = value) });
    if (this.#isTerminal) console.log(`ringline ${version()}. Type help to begin, and Ctrl-D to leave.`);
    this.#server = start({
      prompt: this.#isTerminal ? PROMPT : "",
      terminal: this.#isTerminal,
      useGlobal: true,
      ignoreUndefined: true,
      eval: (line, _context, _file, reply) => this.#take(line, reply as Reply),
      writer: (value) => readable(value, this.#isTerminal),
    });
    // Pages that are still open would keep the process alive.
    this.#server.on("exit", async () => {
      await this.#waiting;
      process.stdout.write("", () => process.exit(0));
    });
    if (this.#isTerminal) this.#equipTerminal();
    else this.#server.displayPrompt = (): void => {};
  }

  #equipTerminal(): void {
    const server = this.#server;
    const { completer } = server;
    const complete: typeof completer = (
      line: string,
      reply: (error: null, found: [string[], string]) => void,
    ): void => {
      const own = ownCompletions(line);
      if (own) reply(null, own);
      else completer.call(server, line, reply as () => void);
    };
    Object.assign(server, { completer: complete });
    const folder = dirname(savedPath("shell"));
    try {
      mkdirSync(folder, { recursive: true });
      server.setupHistory(join(folder, "shell-history"), () => {});
    } catch {
      console.error(`WARNING: ${folder} cannot be written, so this session's lines are not kept.`);
    }
    viewWith(
      browserViewer((text) => {
        clearLine(process.stdout, 0);
        cursorTo(process.stdout, 0);
        console.error(text);
        server.displayPrompt(true);
      }),
    );
  }

  #take(line: string, reply: Reply): void {
    let work: () => unknown;
    try {
      work = this.#workOf(line);
    } catch (error) {
      if (error instanceof Slip && error.isUnfinished) {
        reply(new Recoverable(error));
        return;
      }
      work = (): never => {
        throw error;
      };
    }
    const waiting = this.#waiting ? this.#waiting.then(() => this.#attempt(work, reply)) : this.#attempt(work, reply);
    this.#waiting = waiting;
    void waiting?.then(() => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    });
    if (waiting && !this.#isTerminal) reply(null);
  }

  #workOf(line: string): () => unknown {
    if (/^\s*(exit|quit)(\(\))?;?\s*$/.test(line)) return () => this.#leave();
    if (/^\s*!/.test(line)) return () => system(line.replace("!", ""));
    const prepared = prepare(asJavaScript(line), "prompt");
    return () => {
      const value = evaluateLine(prepared);
      const wanted = (result: unknown): unknown =>
        prepared.endsInAssignment || result === this.#shown ? undefined : result;
      return value instanceof Promise && !(prepared.endsInAssignment && !prepared.awaits)
        ? value.then(wanted)
        : wanted(value);
    };
  }

  /** The terminal leaves raw mode meanwhile, so that Ctrl-C is a signal and other programs can use it. */
  #attempt(work: () => unknown, reply: Reply): Promise<void> | undefined {
    if (this.#hasLeft) return undefined;
    const report = (error: unknown): void => {
      fail(usersError(error), false);
      process.exitCode = 0;
    };
    let value: unknown;
    this.#shown = undefined;
    if (this.#isTerminal) process.stdin.setRawMode(false);
    try {
      value = work();
    } catch (error) {
      report(error);
    }
    if (this.#isTerminal) process.stdin.setRawMode(true);
    if (value instanceof Promise)
      return this.#interruptible(value)
        .catch(report)
        .then((result) => reply(null, result));
    reply(null, value);
    return undefined;
  }

  /** The REPL's own answer to Ctrl-C is set aside meanwhile. */
  #interruptible(work: Promise<unknown>): Promise<unknown> {
    const usual = this.#server.listeners("SIGINT") as (() => void)[];
    this.#server.removeAllListeners("SIGINT");
    const interrupt = new Promise((_, reject) => this.#server.on("SIGINT", () => reject(new Interrupt("SIGINT"))));
    return Promise.race([work, interrupt]).finally(() => {
      this.#server.removeAllListeners("SIGINT");
      for (const listener of usual) this.#server.on("SIGINT", listener);
    });
  }

  #leave(): void {
    this.#hasLeft = true;
    this.#server.setPrompt("");
    this.#server.close();
  }
}

/** Ctrl-C stops it, and leaves no temporary file. */
function evaluateLine(prepared: Prepared): unknown {
  const temporaries = new Set<string>();
  try {
    return observeFiles(
      (action, path) => {
        if (action === "temporary") temporaries.add(path);
        if (action === "released") temporaries.delete(path);
      },
      () => evaluate(prepared, "shell", { breakOnSigint: true }),
    );
  } catch (error) {
    throw errorCode(error) === "ERR_SCRIPT_EXECUTION_INTERRUPTED" ? new Interrupt("SIGINT") : error;
  } finally {
    for (const path of temporaries) rmSync(path, { force: true, recursive: true });
  }
}

function readable(value: unknown, colors: boolean): string {
  const usage = usageOf(value);
  if (usage) return `${usageLine(usage)}\nThis is a function. Put brackets after its name to call it.`;
  const kind = kindOf(value);
  if (kind && kind !== "scantable") return `A ${kind}. For its functions, type: help ${kind}`;
  if (isMask(value) && value.length >= LEAST_MASK_CHANNELS) {
    const ranges = new ChannelMask(Uint8Array.from(value, Number)).ranges();
    return `A mask of ${value.length} channels that uses ${ranges.map((range) => `[${range.join(", ")}]`).join(", ") || "none"}`;
  }
  return inspect(value, { colors, maxArrayLength: 32 });
}

export function runShell(): void {
  try {
    // .asaprc is that of the folder in which the shell starts.
    rc("verbose");
    defineGlobals("shell");
    new Shell();
  } catch (error) {
    fail(error, false);
  }
}
