// Choices that are kept in the page's address, so that a link or a reload shows the same thing.

type Setting = "character" | "crowd" | "backdrop" | "room" | "label" | "watch" | "mocap" | PlanSetting;
type PlanSetting = "plan" | "key" | "distance" | "time" | "deadline";

export function recall(setting: Setting): string | null {
  return new URLSearchParams(location.search).get(setting);
}

export function recallAll(setting: Setting): string[] {
  return new URLSearchParams(location.search).getAll(setting);
}

/** Undefined stands for the default. */
export function remember(setting: Setting, value: string | string[] | undefined): void {
  const address = new URL(location.href);
  address.searchParams.delete(setting);
  for (const each of [value ?? []].flat()) address.searchParams.append(setting, each);
  history.replaceState(null, "", address);
}

/** The one in `#token=`, which a browser sends to no server. It is taken out, so that no copied link holds it. */
export function takeToken(): string | undefined {
  const address = new URL(location.href);
  const token = new URLSearchParams(address.hash.slice(1)).get("token");
  if (token === null) return undefined;
  address.hash = "";
  history.replaceState(null, "", address);
  return token;
}
