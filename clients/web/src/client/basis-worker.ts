// Runs checkBasis off the page's thread.
import { checkBasis, type Download } from "./basis-check";

addEventListener("message", ({ data }: MessageEvent<Download>) => {
  const verdict = checkBasis(data);
  const transfer = "content" in verdict ? verdict.content.shapes.map(({ buffer }) => buffer) : [];
  postMessage(verdict, { transfer });
});
