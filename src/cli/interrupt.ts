import { SaltError } from "../errors.ts";

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** The user or the system stopped the command. */
export class Interrupt extends SaltError {
  constructor(readonly signal: (typeof SIGNALS)[number]) {
    super(`Interrupted by ${signal}.`);
  }
}
