// How many characters there are, the steered one included. The number is kept in the address, as ?crowd=N.
import { clamp } from "../client/numbers";
import { MAX_FIGURES } from "../view/figures";
import { find } from "./dom";

/** Calls `resize` with the number now, and whenever it changes until `signal` is aborted. */
export function offerCrowd(capacity: number, resize: (count: number) => void, signal: AbortSignal): void {
  const input = find<HTMLInputElement>("#crowd-size");
  const most = clamp(capacity, 1, MAX_FIGURES);
  const apply = (text: string | null) => {
    const count = clamp(Math.round(Number(text)) || 1, 1, most);
    input.value = String(count);
    resize(count);
  };
  const change = () => {
    apply(input.value);
    const address = new URL(location.href);
    if (input.value === "1") address.searchParams.delete("crowd");
    else address.searchParams.set("crowd", input.value);
    history.replaceState(null, "", address);
  };
  find("#crowd").hidden = most < 2;
  input.max = String(most);
  input.addEventListener("change", change, { signal });
  apply(new URLSearchParams(location.search).get("crowd"));
}
