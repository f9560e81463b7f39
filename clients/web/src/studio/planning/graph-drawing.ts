// What lies over the timelines: the transitions, the plan's route, the key frames, the cursor and the frame on show.
import type { Plan, SurfaceGraph } from "../../plan";
import { html, setAttributes, svg } from "../dom";
import { type Chart, crossingsOf, legOf, type Point, stretchesOf } from "./chart";
import type { Draft, Spot } from "./draft";

export class GraphDrawing {
  readonly element: HTMLElement;
  private readonly exits = svg("path", { class: "exits" });
  private readonly route = svg("g", { id: "route" });
  private readonly laps = html("div");
  private readonly markers = html("div");
  private readonly cursor = html("i", { class: "cursor" });
  private readonly playhead = html("i", { id: "playhead", hidden: "" });
  private plan: Plan | undefined;

  constructor(
    private readonly graph: SurfaceGraph,
    private readonly chart: Chart,
    private readonly draft: Draft,
  ) {
    const box = { viewBox: `0 0 1 ${graph.takes.length}`, preserveAspectRatio: "none" };
    const all = svg("path", { class: "bridges", d: this.outlinesFrom(() => true) });
    // However many there are, they should weigh about the same on the eye.
    all.style.opacity = String(Math.min(0.7, 4.5 / Math.sqrt(graph.bridges.length + 1)));
    this.element = html(
      "div",
      { class: "drawing", "aria-hidden": "true" },
      svg("svg", { ...box, class: "behind" }, all),
      svg("svg", box, this.exits, this.route),
      this.laps,
      this.cursor,
      this.markers,
      this.playhead,
    );
    draft.listen((change) => (change === "keys" ? this.showKeys() : this.showCursor()));
    this.showKeys();
    this.showCursor();
  }

  /** The key frame whose marker this is. */
  keyOf(target: EventTarget | null): Spot | undefined {
    return this.draft.keys[[...this.markers.children].indexOf(target as Element)];
  }

  /** `frame` is the plan's, if it is being played. */
  show(plan: Plan | undefined, frame: number | undefined): void {
    if (plan !== this.plan) this.showRoute(plan);
    this.playhead.hidden = !plan || frame === undefined;
    if (plan && frame !== undefined) put(this.playhead, this.chart.placeInPlan(plan, frame));
  }

  private showRoute(plan: Plan | undefined): void {
    const { chart } = this;
    this.plan = plan;
    this.element.classList.toggle("routed", plan !== undefined);
    const stretches = plan ? stretchesOf(plan, this.graph.takes) : [];
    const crossings = crossingsOf(stretches);
    const lines = stretches.map(({ from, to }) => `M${pair(chart.place(from))}L${pair(chart.place(to))}`);
    this.route.replaceChildren(
      ...[...new Set(lines)].map((d) => svg("path", { class: "stretch", d })),
      ...crossings.map((leg) => svg("path", { class: "crossing", d: chart.outline(leg) })),
      ...crossings.map(({ to }) => svg("path", { class: "landing", d: `M${pair(chart.place(to))}h0` })),
    );
    const repeated = crossings.filter(({ count }) => count > 1);
    this.laps.replaceChildren(
      ...repeated.map((leg) => put(html("b", { class: "laps" }, `×${leg.count}`), chart.middleOf(leg))),
    );
  }

  /** Markers are kept, for a finger's drag ends if what it pressed is taken away. */
  private showKeys(): void {
    const { keys } = this.draft;
    const { children } = this.markers;
    while (children.length > keys.length) this.markers.lastChild?.remove();
    for (const [at, key] of keys.entries()) {
      const marker =
        children[at] ?? this.markers.appendChild(html("b", { class: "key-mark" }, String(at + 1)));
      put(marker as HTMLElement, this.chart.place(key));
    }
  }

  /** With it, the next transitions that can be taken from there. */
  private showCursor(): void {
    const { cursor } = this.draft;
    put(this.cursor, this.chart.place(cursor));
    const next = Math.min(
      ...this.graph.bridges.flatMap(({ source, departure }) =>
        source === cursor.take && departure >= cursor.frame ? [departure] : [],
      ),
    );
    setAttributes(this.exits, {
      d: this.outlinesFrom((take, frame) => take === cursor.take && frame === next),
    });
  }

  private outlinesFrom(isWanted: (take: number, frame: number) => boolean): string {
    const wanted = this.graph.bridges.filter(({ source, departure }) => isWanted(source, departure));
    return wanted.map((bridge) => this.chart.outline(legOf(bridge))).join("");
  }
}

function put(element: HTMLElement, { x, y }: Point): HTMLElement {
  element.style.setProperty("--x", x.toFixed(4));
  element.style.setProperty("--y", y.toFixed(3));
  return element;
}

function pair({ x, y }: Point): string {
  return `${x.toFixed(4)} ${y}`;
}
