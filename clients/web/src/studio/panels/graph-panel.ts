// The motion graph: a button for each motion, lit by its weight, and the edge that is being taken.
import { html, setAttributes, setShare, svg } from "../dom";
import { formatCounted } from "../format";
import type { Part, Picture, Studio } from "../part";
import { icon, section } from "../widgets";
import { Arc, GRAPH_WIDTH, gatherEdges, NODE_WIDTH, placeNodes } from "./graph-layout";

const ARROW = "M-4 -4L4 0L-4 4z";
const LOOP = "M13 8a5 5 0 1 1-1.6-3.7M12 1.5v3.2H8.8";
const ONCE = "M5 3.5l7 4.5-7 4.5z";

export class GraphPanel implements Part {
  readonly element: HTMLElement;
  private readonly nodes: HTMLElement[];
  private readonly arcBetween: (source: number, target: number) => Arc;
  private readonly line = svg("path");
  private readonly arrow = svg("path", { class: "arrow", d: ARROW });
  private readonly taken = svg("g", { class: "taken" }, this.line, this.arrow);
  /** The last motion that played alone. A transition's clip can hide it from the layers. */
  private settled: number;

  constructor({ pilot, requests }: Studio) {
    const { motions, transitions, startMotion } = pilot.description;
    const { spots, height } = placeNodes(motions.length);
    this.settled = startMotion;
    this.arcBetween = (source, target) => new Arc(spots[source], spots[target], height);

    const edges = gatherEdges(transitions).map(({ source, target, bothWays, vias }) => {
      const arc = this.arcBetween(source, target);
      const through = vias.length > 0 ? `, through ${vias.join(", ")}` : "";
      const title = `${motions[source].name} ${bothWays ? "↔" : "→"} ${motions[target].name}${through}`;
      return svg(
        "g",
        { class: through ? "edge via" : "edge" },
        svg("title", {}, title),
        svg("path", { d: arc.outline }),
        bothWays ? "" : svg("path", { class: "arrow", d: ARROW, transform: arc.transformAt(0.55) }),
      );
    });
    // One or two have a row each, and so room for longer names.
    const width = motions.length > 2 ? NODE_WIDTH : 2 * NODE_WIDTH;
    this.nodes = motions.map(({ name, loops, seconds }, motion) => {
      const title = `${name}: ${loops ? "loops every" : "plays once, for"} ${seconds.toFixed(2)} s`;
      const label = [icon(loops ? LOOP : ONCE), html("span", {}, name)];
      const node = html("button", { type: "button", class: "node", title }, ...label);
      const { x, y } = spots[motion];
      Object.assign(node.style, { left: `${x}px`, top: `${y}px`, width: `${width}px` });
      node.disabled = !pilot.character.owned;
      node.addEventListener("click", () => requests.play(motion));
      return node;
    });
    const drawing = svg("svg", { width: GRAPH_WIDTH, height }, ...edges, this.taken);
    const graph = html("div", { id: "graph" }, drawing, ...this.nodes);
    const count = formatCounted(transitions.length, "transition");
    this.element = section("Motion graph", html("span", {}, count), graph);
  }

  update({ pose }: Picture): void {
    const { layers } = pose;
    for (const [motion, node] of this.nodes.entries()) {
      const own = layers.filter((layer) => layer.motion === motion && !layer.via);
      const weight = own.reduce((sum, layer) => sum + layer.weight, 0);
      setShare(node, "--weight", weight);
      setShare(node, "--phase", own.at(-1)?.phase ?? 0);
      setAttributes(node, { "aria-current": String(motion === pose.motion) });
    }

    const newest = layers.at(-1);
    if (!newest) return;
    const before = layers.at(-2);
    if (before && !before.via) this.settled = before.motion;
    else if (!before && !newest.via) this.settled = newest.motion;
    const underWay = this.settled !== newest.motion;
    this.taken.classList.toggle("shown", underWay);
    if (!underWay) return;
    const arc = this.arcBetween(this.settled, newest.motion);
    const share = newest.via ? newest.phase : before?.via ? 1 : newest.weight;
    setAttributes(this.line, { d: arc.outline });
    // The ends of an edge lie under its nodes.
    setAttributes(this.arrow, { transform: arc.transformAt(0.25 + 0.5 * share) });
  }
}
