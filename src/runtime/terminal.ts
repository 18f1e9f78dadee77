/** What the user sees of a run: results on standard output; diagnostics and progress on standard error. */
import { isatty } from "node:tty";
import type { SingleBar } from "cli-progress";
import { type Level, printable } from "./log/layout.ts";
import type { CommonParameters } from "./parameters/resolve.ts";

/** A run that is over by then shows no bar. */
const PROGRESS_DELAY_MS = 400;
const BAR_STEPS = 1000;

export interface Terminal {
  show(type: Level | "result" | "summary" | "notice", text: string): void;
  showProgress(fraction: number): void;
  hideProgress(): void;
}

export async function openTerminal({ json, verbose }: CommonParameters): Promise<Terminal> {
  const bar = verbose && isatty(2) ? await progressBar() : undefined;
  const startedMs = Date.now();
  const shown = {
    result: !json,
    summary: !json && verbose,
    message: verbose,
    notice: true,
    warning: true,
    error: true,
  };
  const hideProgress = (): void => {
    if (bar?.isActive) bar.stop();
  };
  return {
    hideProgress,
    show(type, text): void {
      if (!shown[type]) return;
      hideProgress();
      const stream = type === "result" || type === "summary" ? process.stdout : process.stderr;
      const label = type === "warning" || type === "error" ? `${type.toUpperCase()}: ` : "";
      stream.write(`${label}${printable(text)}\n`);
    },
    showProgress(fraction): void {
      const elapsedMs = Date.now() - startedMs;
      if (!bar || elapsedMs < PROGRESS_DELAY_MS || !(fraction > 0)) return;
      const payload = { left: Math.ceil((elapsedMs * (1 / fraction - 1)) / 1000) };
      if (bar.isActive) bar.update(fraction * BAR_STEPS, payload);
      else bar.start(BAR_STEPS, fraction * BAR_STEPS, payload);
    },
  };
}

async function progressBar(): Promise<SingleBar> {
  const { default: progress } = await import("cli-progress");
  const format = "[{bar}] {percentage}%, {left} s left";
  return new progress.SingleBar({ format, clearOnComplete: true, linewrap: true, stream: process.stderr });
}
