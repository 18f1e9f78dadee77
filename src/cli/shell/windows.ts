/** The shell's plots: a page in the browser for each plotter and fitter, which follows its latest figure. */
import type { Viewer } from "../../asap/display.ts";
import { browserOptions } from "../../plot/view/launch.ts";
import type { PageState } from "../../plot/view/protocol.ts";
import { type LivePage, servePage } from "../../plot/view/server.ts";

class Window implements LivePage {
  readonly changes = new EventTarget();

  constructor(private latest: PageState) {}

  state(): PageState {
    return this.latest;
  }

  show(state: PageState): void {
    this.latest = state;
    this.changes.dispatchEvent(new Event("change"));
  }
}

/** It returns at once. The page is served while the shell waits for input. */
export function browserViewer(notice: (text: string) => void): Viewer {
  const windows = new WeakMap<object, Window>();
  return (owner, figure) => {
    const state = { figure, live: true };
    const open = windows.get(owner);
    if (open) return open.show(state);
    const window = new Window(state);
    windows.set(owner, window);
    servePage(window, browserOptions(notice, "The page follows each new plot until you close it"))
      .catch((error: Error) => notice(`ERROR: ${error.message}`))
      .finally(() => windows.delete(owner));
  };
}
