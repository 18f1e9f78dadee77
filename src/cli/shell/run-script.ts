/** `ringline run`: a script with the shell's names, as one logged run. */
import * as modules from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { listen } from "../../asap/output.ts";
import { SaltParameterError } from "../../errors.ts";
import { expandHome } from "../../files/templates.ts";
import { readText } from "../../files/text.ts";
import { printable } from "../../runtime/log/layout.ts";
import { logging, type SaltLog } from "../../runtime/log/logging.ts";
import { fail } from "../exit.ts";
import { evaluateScript, usersError } from "./evaluate.ts";
import { defineGlobals } from "./globals.ts";
import { isModule } from "./translate.ts";

const OWN_SETTING = /^(logfile|debug)(=|[+-]$)/;

export async function runScript(words: readonly string[]): Promise<void> {
  let debug = false;
  try {
    const [script, ...rest] = words.filter((word) => !OWN_SETTING.test(word));
    if (!script) throw new SaltParameterError("Name a script, as in: ringline run reduce.js");
    const setting = (name: string): string | undefined =>
      words
        .findLast((word) => OWN_SETTING.exec(word)?.[1] === name)
        ?.slice(name.length)
        .replace(/^=/, "");
    const logfile = expandHome(setting("logfile") ?? "salt.log");
    debug = /^[+yt1]/i.test(setting("debug") ?? "");
    process.argv = [process.argv[0], resolve(script), ...rest];
    const parameters = { script, arguments: rest.join(" "), logfile, debug: debug ? "yes" : "no" };
    await logging(logfile && resolve(logfile), debug, (log) => runLogged(script, log), {
      name: "run",
      parameters,
      verbose: false,
    });
  } catch (error) {
    fail(error, debug);
  }
}

async function runLogged(script: string, log: SaltLog): Promise<void> {
  const text = readText(script);
  listen({
    record: log.message,
    warning: log.warning,
    message(words): void {
      log.message(words);
      console.error(printable(words));
    },
  });
  defineGlobals(script);
  if (script.endsWith(".mjs") || isModule(text)) await importScript(script);
  else await evaluateScript(text, script);
}

/** The script is a module whatever its suffix, and its `ringline` is this one, installed beside it or not. */
async function importScript(script: string): Promise<void> {
  const place = resolve(script);
  const url = pathToFileURL(place).href;
  const hooks = `export async function resolve(name, context, next) {
    const isOwn = /^ringline($|\\/)/.test(name);
    const found = await next(name, isOwn ? { ...context, parentURL: ${JSON.stringify(import.meta.url)} } : context);
    return name === ${JSON.stringify(url)} ? { ...found, format: "module" } : found;
  }`;
  modules.register?.(`data:text/javascript,${encodeURIComponent(hooks)}`);
  try {
    await import(url);
  } catch (error) {
    throw usersError(error, script, place);
  }
}
