// The <kinemesh-viewer> element.
import { type Character, messageOf, Session, type Token } from "../client";
import { KeyboardSteering } from "../three";
import { ViewerScene } from "./viewer-scene";

const STYLE = `:host{display:block;position:relative;aspect-ratio:4/3}:host([hidden]){display:none}
canvas{position:absolute;inset:0;width:100%;height:100%;outline:0;touch-action:pan-y}
p{position:absolute;inset:auto 1em 0;text-align:center;pointer-events:none}`;
/** Radians for each pixel dragged. */
const ORBIT_RATE = 0.008;

/** So that a page that is rendered on a server can import this. */
const Base = globalThis.HTMLElement ?? Object;

/**
 * Shows `character` from the server at `src`. Keys steer it while the element has focus, and dragging orbits. In
 * a `room` it also shows the others, and with `watch`, or as a viewer, only them. Its `state` attribute follows the
 * session's. It fires "load" when it is ready, and "error" if it cannot go on.
 */
export class KinemeshViewer extends Base {
  static readonly observedAttributes = ["src", "character", "room", "label", "watch"];

  session: Session | undefined;
  /** Its own character, once that has loaded. */
  actor: Character | undefined;

  readonly #root = this.attachShadow({ mode: "open" });
  readonly #status = document.createElement("p");
  readonly #resizes = new ResizeObserver(() => this.#resize());
  readonly #sightings = new IntersectionObserver((entries) =>
    this.#see(entries.at(-1)?.isIntersecting === true),
  );
  #scene: ViewerScene | undefined;
  #steering: KeyboardSteering | undefined;
  #token: Token = "";
  #loaded = false;
  #inSight = true;
  #restartIsDue = false;

  constructor() {
    super();
    // A sheet that is made this way needs no leave from a Content Security Policy.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    this.#root.adoptedStyleSheets = [sheet];
    this.#status.role = this.#status.part.value = "status";
    this.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (buttons === 1) this.#scene?.orbit(-ORBIT_RATE * movementX, ORBIT_RATE * movementY);
    });
    // One that was set before the element was defined would hide the accessor.
    const { token } = this;
    if (Reflect.deleteProperty(this, "token")) this.#token = token;
  }

  get src(): string {
    return this.getAttribute("src") ?? "";
  }

  set src(src: string) {
    this.setAttribute("src", src);
  }

  /** A name from the server's catalogue. Empty for its first. */
  get character(): string {
    return this.getAttribute("character") ?? "";
  }

  set character(name: string) {
    this.setAttribute("character", name);
  }

  /** Empty for a session of its own. */
  get room(): string {
    return this.getAttribute("room") ?? "";
  }

  set room(room: string) {
    this.setAttribute("room", room);
  }

  /** It is no attribute, so that it is never in the page's markup. Once loaded, a new one is for the next connection. */
  get token(): Token {
    return this.#token;
  }

  set token(token: Token) {
    if (token !== this.#token && !this.#loaded) this.#restartSoon();
    this.#token = token;
  }

  connectedCallback(): void {
    if (!this.hasAttribute("tabindex")) this.tabIndex = 0;
    this.#resizes.observe(this);
    this.#sightings.observe(this);
    this.#restartSoon();
  }

  disconnectedCallback(): void {
    this.#resizes.disconnect();
    this.#sightings.disconnect();
    this.#stop();
    this.#scene?.dispose();
    this.#scene = undefined;
    this.#root.replaceChildren();
  }

  attributeChangedCallback(_name: string, before: string | null, now: string | null): void {
    if (now !== before) this.#restartSoon();
  }

  /** Once, however many attributes change together. */
  #restartSoon(): void {
    if (this.#restartIsDue) return;
    this.#restartIsDue = true;
    queueMicrotask(() => {
      this.#restartIsDue = false;
      this.#stop();
      if (this.isConnected && this.src) void this.#start();
    });
  }

  async #start(): Promise<void> {
    let session: Session | undefined;
    try {
      const scene = this.#scene ?? this.#buildScene();
      const token = () => (typeof this.#token === "function" ? this.#token() : this.#token);
      session = new Session(this.src, { room: this.room, token });
      this.session = session;
      for (const type of ["state", "arrive", "leave", "takeover"] as const) {
        session.on(type, () => session === this.session && this.#refresh());
      }
      this.#refresh();
      await session.ready;
      const watches = session.room && (session.role === "viewer" || this.hasAttribute("watch"));
      const label = this.getAttribute("label") ?? "";
      const actor = watches ? undefined : await session.spawn(this.character, { label });
      if (session !== this.session) return;
      this.actor = actor;
      this.#steering = actor && new KeyboardSteering(actor, scene.camera, this);
      this.#loaded = true;
      this.#refresh();
      this.#see(this.#inSight);
      this.dispatchEvent(new Event("load"));
    } catch (error) {
      if (session === this.session) this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#stop();
    this.#say("refused", messageOf(error));
    this.dispatchEvent(new ErrorEvent("error", { error, message: messageOf(error) }));
  }

  #stop(): void {
    const { session } = this;
    this.#steering?.dispose();
    this.session = this.actor = this.#steering = undefined;
    this.#loaded = false;
    void session?.close();
    this.#scene?.renderer.setAnimationLoop(null);
    this.#scene?.show([]);
    this.#say("closed", "");
  }

  #buildScene(): ViewerScene {
    const canvas = document.createElement("canvas");
    this.#root.replaceChildren(canvas, this.#status);
    this.#scene = new ViewerScene(canvas);
    this.#resize();
    return this.#scene;
  }

  #resize(): void {
    this.#scene?.resize(Math.max(1, this.clientWidth), Math.max(1, this.clientHeight));
    this.#scene?.draw(); // Resizing has cleared the canvas.
  }

  /** Scrolled out of sight, it costs as little as in a hidden tab. */
  #see(inSight: boolean): void {
    this.#inSight = inSight;
    if (this.session) this.session.paused = !inSight;
    this.#scene?.renderer.setAnimationLoop(inSight && this.#loaded ? this.#drawPicture : null);
  }

  readonly #drawPicture = (nowMs: number): void => {
    this.session?.update(nowMs);
    this.#steering?.update();
    this.#scene?.draw();
  };

  /** Brings the picture and the line of text in step with the session. */
  #refresh(): void {
    const { session, actor } = this;
    if (!session) return;
    const { state, reason, others, room } = session;
    if (state === "refused" || (actor?.removed && actor.owned && state === "open")) {
      this.#fail(reason ?? new Error("The server will not have the character again."));
      return;
    }
    const shown = actor?.owned ? [actor, ...others] : others;
    this.#scene?.show(this.#loaded ? shown : [], room !== undefined);
    const doing = {
      connecting: "Connecting…",
      reconnecting: "Reconnecting…",
      open: this.#loaded && shown.length === 0 ? "Nobody is here yet." : "",
      closed: "",
    };
    this.#say(state, `${reason?.message ?? ""} ${doing[state]}`.trim());
  }

  #say(state: string, text: string): void {
    this.setAttribute("state", state);
    this.#status.textContent = text;
  }
}
