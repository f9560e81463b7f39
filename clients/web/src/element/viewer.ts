// The <kinemesh-viewer> element.
import { type Character, DisconnectedError, messageOf, Session } from "../client";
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
 * Shows `character` from the server at `src`. Keys steer it while the element has focus, and dragging orbits. Its
 * `state` attribute follows the session's, and it fires "load" when the character is there and "error" if not.
 */
export class KinemeshViewer extends Base {
  static readonly observedAttributes = ["src", "character"];

  session: Session | undefined;
  /** The character that is shown, once it has loaded. */
  actor: Character | undefined;

  readonly #root = this.attachShadow({ mode: "open" });
  readonly #status = document.createElement("p");
  readonly #resizes = new ResizeObserver(() => this.#resize());
  readonly #sightings = new IntersectionObserver((entries) =>
    this.#see(entries.at(-1)?.isIntersecting === true),
  );
  #scene: ViewerScene | undefined;
  #steering: KeyboardSteering | undefined;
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
      session = new Session(this.src);
      this.session = session;
      session.on("state", () => this.#showState());
      this.#showState();
      const actor = await spawnPatiently(session, this.character);
      if (session !== this.session) return;
      this.actor = actor;
      this.#steering = new KeyboardSteering(actor, scene.camera, this);
      scene.show(actor);
      this.#see(this.#inSight);
      this.dispatchEvent(new Event("load"));
    } catch (error) {
      if (session !== this.session) return;
      this.#stop();
      this.#say("refused", messageOf(error));
      this.dispatchEvent(new ErrorEvent("error", { error, message: messageOf(error) }));
    }
  }

  #stop(): void {
    const { session } = this;
    this.#steering?.dispose();
    this.session = this.actor = this.#steering = undefined;
    session?.close();
    this.#scene?.renderer.setAnimationLoop(null);
    this.#scene?.show(undefined);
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
    this.#scene?.renderer.setAnimationLoop(inSight && this.actor ? this.#drawPicture : null);
  }

  readonly #drawPicture = (nowMs: number): void => {
    this.session?.update(nowMs);
    this.#steering?.update();
    this.#scene?.draw();
  };

  #showState(): void {
    if (!this.session) return;
    const { state, reason } = this.session;
    const doing = {
      connecting: "Connecting…",
      reconnecting: "Reconnecting…",
      open: "",
      refused: "",
      closed: "",
    };
    this.#say(state, `${reason?.message ?? ""} ${doing[state]}`.trim());
  }

  #say(state: string, text: string): void {
    this.setAttribute("state", state);
    this.#status.textContent = text;
  }
}

/** A connection that is lost while the character loads will be made again. */
async function spawnPatiently(session: Session, name: string): Promise<Character> {
  for (;;) {
    try {
      return await session.spawn(name);
    } catch (error) {
      await new Promise((resolve) => setTimeout(resolve)); // The session has yet to hear of it.
      if (!(error instanceof DisconnectedError) || ["refused", "closed"].includes(session.state)) throw error;
    }
  }
}
