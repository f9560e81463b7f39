import { defineConfig } from "vitest/config";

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
    include: ["test/**/*.test.ts"],
    // Software WebGL and character builds each take every core, and a busy machine makes them slow.
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
