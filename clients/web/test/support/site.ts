// Someone's site, which loads the built package without a bundler and from another origin, as from a CDN.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import type * as THREE from "three";
import type * as appearance from "../../src/appearance";
import type * as client from "../../src/client";
import type * as adapter from "../../src/three";

export const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

declare global {
  /** What the site's page has imported. */
  var kit: typeof client &
    typeof adapter & { THREE: typeof THREE; loadAppearance(): Promise<typeof appearance> };
}

async function listen(listener: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}

/** `?policy=` gives the page a Content Security Policy. */
export async function openSite(lib: string): Promise<{ url: string; close(): void }> {
  const cdn = await listen(({ url = "" }, response) => {
    const folder = url.startsWith("/three/") ? join(PACKAGE_ROOT, "node_modules/three/build") : lib;
    readFile(join(folder, basename(url))).then(
      (text) =>
        response
          .writeHead(200, { "content-type": "text/javascript", "access-control-allow-origin": "*" })
          .end(text),
      () => response.writeHead(404).end(),
    );
  });
  const site = await listen(({ url = "" }, response) => {
    const policy = new URL(url, cdn.url).searchParams.get("policy") ?? "";
    response
      .writeHead(200, { "content-type": "text/html", "content-security-policy": policy })
      .end(`<!doctype html>
      <script type="importmap">{ "imports": { "three": "${cdn.url}three/three.module.js" } }</script>
      <script type="module">
        import * as THREE from "three";
        import * as client from "${cdn.url}client.js";
        import * as adapter from "${cdn.url}three.js";
        import "${cdn.url}element.js";
        window.kit = { THREE, ...client, ...adapter, loadAppearance: () => import("${cdn.url}appearance.js") };
      </script>`);
  });
  const close = () => {
    for (const { server } of [cdn, site]) {
      server.close();
      server.closeAllConnections();
    }
  };
  return { url: site.url, close };
}
