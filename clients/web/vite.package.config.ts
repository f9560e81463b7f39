// Builds the npm package into lib. It holds all but three.js, so that it also loads straight from a CDN.
import { defineConfig, type Plugin } from "vite";

const input = {
  client: "src/client/index.ts",
  three: "src/three/index.ts",
  element: "src/element/index.ts",
  plan: "src/plan/index.ts",
  drive: "src/drive/index.ts",
  appearance: "src/appearance/index.ts",
};

/** Without comments and spare white space. A line that begins with # or a substitution keeps its line break. */
const trimShader = (text: string) =>
  text
    .replace(/\s*(\/\/.*)?\n\s*/g, "\n")
    .replace(/ ?([=,?:*/+&(){]|<<|>>) ?/g, "$1")
    .replace(/(?<=[;{}])\n(?![#$])/g, "");

/** For templates that are marked as GLSL, which a minifier leaves alone. */
const trimShaders: Plugin = {
  name: "trim-shaders",
  enforce: "pre",
  transform: (code) => code.replace(/(?<=\/\* glsl \*\/ `)[^`]*/g, trimShader),
};

export default defineConfig({
  logLevel: "warn",
  publicDir: false,
  plugins: [trimShaders],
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
