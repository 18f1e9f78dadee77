/** Real Chromium, found on the PATH, and the mouse in a plot's own units. */
import { execFileSync } from "node:child_process";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

/** Call it once in a file or a `describe`. The function that it returns opens a page for one test. */
export function useChromium() {
  let browser: Browser | undefined;
  afterAll(() => browser?.close());
  return async (address: string) => {
    const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
    browser ??= await chromium.launch({ executablePath, args: QUIET });
    const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
    const errors: string[] = [];
    page.on("pageerror", ({ message }) => errors.push(message));
    page.on("console", (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(address);
    return page;
  };
}

export const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

/** The place on the screen of a point of the first frame, given as shares of it from the left and the top. */
async function placeOf(page: Page, across: number, down: number): Promise<[number, number]> {
  const { x, y, width, height } = await page.evaluate(() => {
    const frame = document.querySelector<SVGRectElement>("clipPath rect");
    const toScreen = document.querySelector("svg")?.getScreenCTM() ?? new DOMMatrix();
    const [x, y, width, height] = ["x", "y", "width", "height"].map(
      (name) => Number(frame?.getAttribute(name)) * toScreen.a,
    );
    return { x: x + toScreen.e, y: y + toScreen.f, width, height };
  });
  return [x + across * width, y + down * height];
}

export async function drag(page: Page, from: number[], to: number[], button: "left" | "right" = "left") {
  await page.mouse.move(...(await placeOf(page, from[0], from[1] ?? 0.5)));
  await page.mouse.down({ button });
  await page.mouse.move(...(await placeOf(page, to[0], to[1] ?? 0.5)), { steps: 3 });
  await page.mouse.up({ button });
}

/** The x and y that the page reports there. */
export async function coordinatesAt(page: Page, across: number, down: number) {
  await page.mouse.move(...(await placeOf(page, across, down)), { steps: 2 });
  const text = await page.locator("#coordinates").innerText();
  return [...text.matchAll(/: (\S+)/g)].map((match) => Number(match[1]));
}
