/**
 * The entry point of dist/shell.js, which shares its chunks, and so its SaltError and its objects, with the library.
 */
export { runShell } from "./repl.ts";
