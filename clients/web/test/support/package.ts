// The built package, and pages that use it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser, BrowserContext, Page } from "playwright-core";
import { build } from "vite";
import { beforeAll, onTestFinished } from "vitest";
import { PATIENCE_MS } from "./eventually";
import { openSite, PACKAGE_ROOT } from "./site";

/** Builds the package's code and serves it on a site, for the enclosing suite. */
export function useSite(): { lib: string; url: string } {
  const built = { lib: "", url: "" };
  beforeAll(async () => {
    built.lib = mkdtempSync(join(tmpdir(), "kinemesh-lib-"));
    const configFile = join(PACKAGE_ROOT, "vite.package.config.ts");
    await build({ root: PACKAGE_ROOT, configFile, build: { outDir: built.lib, emptyOutDir: true } });
    const site = await openSite(built.lib);
    built.url = site.url;
    return () => {
      site.close();
      rmSync(built.lib, { recursive: true });
    };
  });
  return built;
}

export interface Tab {
  page: Page;
  /** Errors on the console, and uncaught exceptions. */
  errors: string[];
  /** Over all of its WebSockets. */
  traffic: { bytesIn: number; bytesOut: number; openSockets: number };
  /** Every address that it has asked for. */
  requests: string[];
}

/** Opens a page until the test ends. */
export async function openTab(browser: Browser | BrowserContext, url: string): Promise<Tab> {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.setViewportSize({ width: 400, height: 300 });
  page.setDefaultTimeout(PATIENCE_MS);
  const tab: Tab = { page, errors: [], traffic: { bytesIn: 0, bytesOut: 0, openSockets: 0 }, requests: [] };
  const { errors, traffic, requests } = tab;
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.location().url.endsWith("favicon.ico"))
      errors.push(message.text());
  });
  page.on("request", (request) => requests.push(request.url()));
  page.on("websocket", (socket) => {
    traffic.openSockets++;
    socket.on("close", () => void traffic.openSockets--);
    socket.on("framereceived", ({ payload }) => {
      traffic.bytesIn += payload.length;
    });
    socket.on("framesent", ({ payload }) => {
      traffic.bytesOut += payload.length;
    });
  });
  await page.goto(url);
  return tab;
}
