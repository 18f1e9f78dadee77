/** The names that a user finds in the shell and in a script. */
import { createRequire } from "node:module";
import { resolve } from "node:path";
import * as asap from "../../asap/index.ts";
import { setGlobal } from "./evaluate.ts";
import { cd, del, execfile, list_scans, ls, print, pwd } from "./general.ts";
import { commands, describeGlobals, help } from "./help.ts";
import { OPERATORS, OPERATORS_NAME } from "./operators.ts";

/** Deep enough to reach the line of a script from inside an operation. */
const STACK_FRAMES = 60;

/** `require` looks for modules from the place of `script`. */
export function defineGlobals(script: string): void {
  const functions = { ...asap, cd, commands, del, execfile, help, list_scans, ls, print, pwd };
  const others = { True: true, False: false, None: null, require: createRequire(resolve(script)) };
  describeGlobals(functions);
  for (const [name, value] of Object.entries({ ...functions, ...others })) setGlobal(name, value);
  Object.defineProperty(globalThis, OPERATORS_NAME, { value: OPERATORS });
  Error.stackTraceLimit = STACK_FRAMES;
}
