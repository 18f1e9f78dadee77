/** Getting the user's browser to a page: directly if there is a display, and otherwise by saying how. */
import { spawn } from "node:child_process";
import { hostname } from "node:os";
import { isatty } from "node:tty";
import type { ViewOptions } from "./server.ts";

/** Without a terminal, there may be nobody to read the address. */
const UNATTENDED_PATIENCE_S = 120;

export function browserOptions(
  notice: (text: string) => void,
  meanwhile = "The task waits until you finish or close the page",
): ViewOptions {
  const patienceS = isatty(2) ? undefined : UNATTENDED_PATIENCE_S;
  return {
    patienceS,
    announce(address): void {
      const command = browserCommand();
      const { USER } = process.env;
      const login = USER ? `${USER}@${hostname()}` : hostname();
      const lines = [`The plot is at ${address}`];
      if (!command) {
        lines.push(
          "There is no display here. To open that address on your own computer, first run there:",
          `  ssh -N -L ${address.port}:127.0.0.1:${address.port} ${login}`,
        );
      }
      const limit = patienceS ? `; it fails if the page is not opened within ${patienceS} s` : "";
      notice([...lines, `${meanwhile}${limit}.`].join("\n"));
      if (!command) return;
      spawn(command, [address.href], { stdio: "ignore", detached: true })
        .on("error", () => notice(`Could not run ${command}. Open the address yourself, or set BROWSER.`))
        .unref();
    },
  };
}

/** A browser over a forwarded X display is too slow to use, so ssh counts as having no display. */
function browserCommand(): string | undefined {
  const { BROWSER, SSH_CONNECTION, DISPLAY, WAYLAND_DISPLAY } = process.env;
  if (BROWSER) return BROWSER;
  if (SSH_CONNECTION) return undefined;
  if (process.platform === "darwin") return "open";
  if (process.platform === "win32") return "explorer";
  return DISPLAY || WAYLAND_DISPLAY ? "xdg-open" : undefined;
}
