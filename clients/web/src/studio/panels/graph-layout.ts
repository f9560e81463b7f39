// Where the motion graph's nodes and edges go. Nodes lie on a ring, one or two to a row, so that no names
// overlap however many there are; edges bow towards the middle, as in a chord diagram.
import type { Transition } from "../../client";

export const GRAPH_WIDTH = 264;
export const NODE_WIDTH = 80;
const NODE_HEIGHT = 30;
const ROW_HEIGHT = { roomy: 58, tight: 38 };
/** How far an edge's control point is drawn towards the middle. */
const BOW = 0.35;

export interface Spot {
  x: number;
  y: number;
}

/** Both directions between two motions, or the one that there is. */
export interface Edge {
  source: number;
  target: number;
  bothWays: boolean;
  /** The clips that are played in between. */
  vias: string[];
}

/** The middles of `count` nodes, clockwise from the top. */
export function placeNodes(count: number): { spots: Spot[]; height: number } {
  const lastRow = Math.floor(count / 2);
  const rowHeight = lastRow > 3 ? ROW_HEIGHT.tight : ROW_HEIGHT.roomy;
  const [widest, narrowest] = [(GRAPH_WIDTH - NODE_WIDTH) / 2, NODE_WIDTH / 2 + 14];
  const spots = Array.from({ length: count }, (_, node) => {
    const row = Math.min(node, count - node);
    const side = node === 0 || 2 * node === count ? 0 : Math.sign(count - 2 * node);
    const bulge = Math.max(narrowest, widest * Math.sin((2 * Math.PI * row) / count));
    return { x: GRAPH_WIDTH / 2 + side * bulge, y: NODE_HEIGHT / 2 + row * rowHeight };
  });
  return { spots, height: NODE_HEIGHT + lastRow * rowHeight };
}

export function gatherEdges(transitions: readonly Pick<Transition, "source" | "target" | "via">[]): Edge[] {
  const edges = new Map<string, Edge>();
  for (const { source, target, via } of transitions) {
    if (source === target) continue;
    const key = `${Math.min(source, target)} ${Math.max(source, target)}`;
    const edge = edges.get(key) ?? { source, target, bothWays: false, vias: [] };
    edges.set(key, edge);
    edge.bothWays ||= edge.source !== source;
    if (via) edge.vias.push(via);
  }
  return [...edges.values()];
}

/** The quadratic Bézier curve between two nodes. */
export class Arc {
  private readonly control: Spot;

  constructor(
    private readonly from: Spot,
    private readonly to: Spot,
    height: number,
  ) {
    const bowed = (a: number, b: number, middle: number) => ((1 - BOW) * (a + b)) / 2 + BOW * middle;
    this.control = { x: bowed(from.x, to.x, GRAPH_WIDTH / 2), y: bowed(from.y, to.y, height / 2) };
  }

  get outline(): string {
    const { from, control, to } = this;
    return `M${from.x} ${from.y}Q${control.x} ${control.y} ${to.x} ${to.y}`;
  }

  /** An SVG transform to the place `share` of the way along, with +X pointing onwards. */
  transformAt(share: number): string {
    const [[x, dx], [y, dy]] = (["x", "y"] as const).map((axis) => {
      const early = this.from[axis] + share * (this.control[axis] - this.from[axis]);
      const late = this.control[axis] + share * (this.to[axis] - this.control[axis]);
      return [early + share * (late - early), late - early];
    });
    return `translate(${x.toFixed(1)} ${y.toFixed(1)}) rotate(${((Math.atan2(dy, dx) * 180) / Math.PI).toFixed()})`;
  }
}
