import { SaltError } from "../errors.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** The user or the system stopped the command. */
export class Interrupt extends SaltError {
  constructor(readonly signal: (typeof SIGNALS)[number]) {
    super(`Interrupted by ${signal}.`);
  }
}

/** Settles at the first signal. From this call on, a signal no longer ends the process by itself. */
export function nextInterrupt(): Promise<Interrupt> {
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, () => resolve(new Interrupt(signal)));
  });
}
