// Which of the server's characters is shown. The choice is kept in the address, as ?character=NAME.
import type { Session } from "../client";
import { find, setText } from "./dom";

export class Chooser {
  private readonly select = find<HTMLSelectElement>("#chooser");

  /** Shows the server's characters, and returns the one to play: the first, unless another was chosen. */
  offer(catalogue: Session["catalogue"]): string {
    const wanted = new URLSearchParams(location.search).get("character");
    const chosen = catalogue.find(({ name }) => name === wanted) ?? catalogue.at(0);
    if (!chosen) throw new Error("The server has no characters.");

    this.select.replaceChildren(...catalogue.map(({ name }) => new Option(name, name)));
    this.select.value = chosen.name;
    this.select.hidden = catalogue.length < 2;
    setText(find("#character-name"), chosen.name);
    const vertices = chosen.vertexCount.toLocaleString("en");
    setText(find("#character-facts"), `${vertices} vertices · ${Number(chosen.fps.toFixed(2))} frames/s`);
    document.title = `${chosen.name} · Kinemesh`;
    return chosen.name;
  }

  /** Resolves when another character is chosen, unless `signal` is aborted first. */
  changed(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const choose = () => {
        const address = new URL(location.href);
        address.searchParams.set("character", this.select.value);
        history.replaceState(null, "", address);
        resolve();
      };
      this.select.addEventListener("change", choose, { signal });
    });
  }
}
