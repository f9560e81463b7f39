import { type Browser, chromium } from "playwright-core";
import { beforeAll } from "vitest";
import { findChromium, SOFTWARE_WEBGL } from "./find-chromium";

/** Keeps a Chromium for the enclosing suite. Unless other flags are given, its WebGL needs no graphics card. */
export function useChromium(args = SOFTWARE_WEBGL): () => Browser {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: [...args, "--disable-quic"] });
    return () => browser.close();
  });
  return () => browser;
}
