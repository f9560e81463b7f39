import { defineConfig } from "vitest/config";

/** It runs last and alone, as packing writes the generated sources again. */
const PACKING = "test/package/install.test.ts";

export default defineConfig({
  // Relative addresses let a proxy serve the page under any path.
  base: "./",
  // three.js alone is larger than the default limit.
  build: { chunkSizeWarningLimit: 800 },
  // `npm run dev` takes its characters from a `kinemesh serve` on the default port.
  server: {
    proxy: {
      "/stream": { target: "ws://127.0.0.1:8080", ws: true },
      "^/(basis|blob)/": "http://127.0.0.1:8080",
    },
  },
  test: {
    projects: [
      { extends: true, test: { name: "all", include: ["test/**/*.test.ts"], exclude: [PACKING] } },
      { extends: true, test: { name: "packing", include: [PACKING], sequence: { groupOrder: 1 } } },
    ],
    // Many tests wait on a character that moves in real time, so two files at once leave two cores some slack.
    minWorkers: 2,
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
