// Builds the npm package into lib. It holds all but three.js, so that it also loads straight from a CDN.
import { defineConfig } from "vite";

const input = {
  client: "src/client/index.ts",
  three: "src/three/index.ts",
  element: "src/element/index.ts",
  plan: "src/plan/index.ts",
  drive: "src/drive/index.ts",
};

export default defineConfig({
  logLevel: "warn",
  publicDir: false,
  build: {
    outDir: "lib",
    target: "es2022",
    modulePreload: false,
    sourcemap: false,
    // Not Vite's library mode, which leaves white space in.
    rollupOptions: {
      input,
      external: ["three"],
      preserveEntrySignatures: "allow-extension",
      output: {
        entryFileNames: "[name].js",
        chunkFileNames: ({ name, moduleIds }) =>
          moduleIds.some((id) => id.includes("/client/mesh/")) ? `mesh-${name}.js` : `${name}.js`,
        // One file for each entry point compresses best. What is left is loaded only when it is needed.
        manualChunks: { client: [input.client], three: [input.three] },
      },
    },
  },
});
