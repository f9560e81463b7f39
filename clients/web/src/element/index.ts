// Importing this defines <kinemesh-viewer>.
import { KinemeshViewer } from "./viewer";

export { KinemeshViewer };

declare global {
  interface HTMLElementTagNameMap {
    "kinemesh-viewer": KinemeshViewer;
  }
}

if (globalThis.customElements && !customElements.get("kinemesh-viewer")) {
  customElements.define("kinemesh-viewer", KinemeshViewer);
}
