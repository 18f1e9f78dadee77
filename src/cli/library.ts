/** What `import ... from "ringline"` gives. Every name here is a promise to scripts. */
export * from "../../tasks/functions.generated.ts";
export { SaltError, SaltFitError, SaltFormatError, SaltIOError, SaltParameterError } from "../errors.ts";
export { type LoggingOptions, logging, type SaltLog } from "../runtime/log/logging.ts";
