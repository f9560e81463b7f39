/** The WebSocket's address. `url` may be ws, wss, http or https, or relative to the page. A bare host gets /stream. */
export function streamAddress(url: string | URL, room?: string): string {
  let address: URL | undefined;
  try {
    address = new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {
    // Told below.
  }
  if (!address || !/^(ws|http)s?:$/.test(address.protocol)) {
    throw new TypeError(`"${url}" is not a server's address, such as ws://127.0.0.1:8080/stream.`);
  }
  if (address.pathname === "/") address.pathname = "/stream";
  if (room) address.searchParams.set("room", room);
  address.hash = "";
  return address.href.replace(/^http/, "ws");
}
