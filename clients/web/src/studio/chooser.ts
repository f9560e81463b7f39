// Which of the server's characters is shown.
import type { CharacterSummary } from "../client";
import { recall, remember } from "./address";
import { find, setText } from "./dom";
import { formatCount } from "./format";

/** Shows the server's characters, and returns the one to play: the first, unless another was chosen. */
export function offerCharacters(catalogue: readonly CharacterSummary[]): string {
  const chosen = catalogue.find(({ name }) => name === recall("character")) ?? catalogue.at(0);
  if (!chosen) throw new Error("The server has no characters.");

  const select = find<HTMLSelectElement>("#chooser");
  select.replaceChildren(...catalogue.map(({ name }) => new Option(name, name)));
  select.value = chosen.name;
  select.hidden = false;
  showFacts(chosen, false);
  document.title = `${chosen.name} · Kinemesh Studio`;
  return chosen.name;
}

/** If its mesh `varies` from frame to frame, the summary's counts are those of the largest. */
export function showFacts({ vertexCount, triangleCount, fps }: CharacterSummary, varies: boolean): void {
  const facts = [
    `${varies ? "Up to " : ""}${formatCount(vertexCount)} vertices`,
    `${formatCount(triangleCount)} triangles`,
    `${Number(fps.toFixed(2))} frames/s`,
  ];
  setText(find("#character-facts"), facts.join(" · "));
}

/** For a page that has no character of its own. */
export function offerNothing(room: string): void {
  find("#chooser").hidden = true;
  setText(find("#character-facts"), `Watching ${room}`);
  document.title = `${room} · Kinemesh Studio`;
}

export function onCharacterChosen(chosen: () => void): void {
  const select = find<HTMLSelectElement>("#chooser");
  select.addEventListener("change", () => {
    remember("character", select.value);
    chosen();
  });
}
