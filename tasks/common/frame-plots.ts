/** A plot with a panel for each frame of a batch. */
import type * as Panels from "../../src/plot/fabry-perot/frame-panels.ts";
import { checkFigureSize, type Panel } from "../../src/plot/figure.ts";
import type { Plotter } from "./plot.ts";

interface FramePlot {
  /** What makes the panels. */
  readonly panels: typeof Panels;
  add(panel: Panel): void;
  /** Write the plot, unless every frame failed. */
  present(title: string): Promise<void>;
}

export async function framePlot(plotter: Plotter | undefined, frameCount: number): Promise<FramePlot | undefined> {
  if (!plotter) return undefined;
  checkFigureSize(frameCount, 0);
  const added: Panel[] = [];
  return {
    panels: await import("../../src/plot/fabry-perot/frame-panels.ts"),
    add: (panel) => added.push(panel),
    async present(title): Promise<void> {
      if (added.length > 0) await plotter.present({ title, panels: added });
    },
  };
}
