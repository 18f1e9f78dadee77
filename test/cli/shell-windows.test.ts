import { expect, onTestFinished, test, vi } from "vitest";
import { viewWith } from "../../src/asap/display.ts";
import { asapplotter } from "../../src/asap/index.ts";
import { browserViewer } from "../../src/cli/shell/windows.ts";
import { press, useChromium } from "../plot/chromium.ts";
import { labelledTable } from "../support/asap.ts";
import { hasCommand } from "../support/peers.ts";

const open = useChromium();

test.skipIf(!hasCommand("chromium"))("a plotter's page follows it, and a closed one opens again", async () => {
  vi.stubEnv("BROWSER", "true");
  const addresses: string[] = [];
  viewWith(browserViewer((text) => addresses.push(/http:\S+/.exec(text)?.[0] ?? text)));
  onTestFinished(() => viewWith(() => {}));
  const plotter = asapplotter();
  plotter.plot(labelledTable().get_scan(1));
  await expect.poll(() => addresses.length, { timeout: 30_000 }).toBe(1);
  const page = await open(addresses[0]);
  plotter.set_title("Renamed");
  await page.locator("svg").getByText("Renamed").first().waitFor();
  expect(addresses).toHaveLength(1);

  await page.goto("about:blank");
  const pagesAfterChange = () => {
    plotter.set_title("Again");
    return addresses.length;
  };
  await expect.poll(pagesAfterChange, { timeout: 30_000, interval: 500 }).toBe(2);
  await press(await open(addresses[1]), "Done");
});
