// A timeline for each take, to scrub and to put key frames on. Together they are the surface motion graph.
import type { SurfaceGraph, Take } from "../../plan";
import { html, onDrag, setAttributes, setShare } from "../dom";
import { formatCounted } from "../format";
import { button, section } from "../widgets";
import { Chart } from "./chart";
import { type Draft, isSameSpot, lastFrameOf, limitOf, type Spot } from "./draft";
import { GraphDrawing } from "./graph-drawing";

/** Frames, with Shift or the page keys. */
const LONG_STEP = 10;
const LEGEND = {
  route: "Route",
  transition: "Transition",
  playing: "Playing",
  closed: "No way in",
  dead: "Dead end",
};

export class Timelines {
  readonly element: HTMLElement;
  readonly drawing: GraphDrawing;
  private readonly chart: Chart;
  private readonly rows: HTMLElement[];
  private readonly reading = html("p", { class: "caption" });

  constructor(
    graph: SurfaceGraph,
    private readonly draft: Draft,
  ) {
    this.chart = new Chart(graph.takes);
    this.drawing = new GraphDrawing(graph, this.chart, draft);
    this.rows = graph.takes.map(makeRow);
    const board = html("div", { id: "timelines" }, ...this.rows, this.drawing.element);
    board.style.setProperty("--takes", String(graph.takes.length));
    const add = button("Add key frame", () => draft.add(draft.cursor));
    const legend = Object.entries(LEGEND).map(([kind, text]) => html("li", { class: kind }, text));
    this.element = section(
      "Surface motion graph",
      html("span", {}, formatCounted(graph.bridges.length, "transition")),
      html("div", { class: "row scrubbing" }, this.reading, add),
      board,
      html("ul", { class: "legend" }, ...legend),
    );
    board.addEventListener("keydown", (event) => this.press(event));
    this.listenToPointer(board);
    draft.listen((change) => change === "cursor" && this.showCursor());
    this.showCursor();
  }

  /** Only the cursor's timeline is a stop for Tab. */
  private showCursor(): void {
    const { cursor, takes } = this.draft;
    const limit = limitOf(takes[cursor.take], cursor.frame);
    const text = `frame ${cursor.frame}${limit && ` · ${limit}`}`;
    for (const [at, row] of this.rows.entries())
      setAttributes(row, { tabindex: at === cursor.take ? 0 : -1 });
    setAttributes(this.rows[cursor.take], { "aria-valuenow": cursor.frame, "aria-valuetext": text });
    this.reading.replaceChildren(html("b", {}, takes[cursor.take].name), ` ${text}`);
  }

  private press(event: KeyboardEvent): void {
    const { draft } = this;
    const spot = this.spotAfter(event);
    if (event.ctrlKey || event.altKey || event.metaKey) return;
    if (spot) {
      draft.point(spot);
      this.rows[draft.cursor.take].focus();
    } else if (event.key === "Enter" || event.key === " ") {
      if (!event.repeat) draft.add(draft.cursor);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      draft.remove(...draft.keys.filter((key) => isSameSpot(key, draft.cursor)).slice(-1));
    } else return;
    event.preventDefault();
  }

  private spotAfter({ key, shiftKey }: KeyboardEvent): Spot | undefined {
    const { cursor, takes } = this.draft;
    const step = shiftKey ? LONG_STEP : 1;
    const onto = (take: number) => this.chart.spotAt({ x: this.chart.place(cursor).x, y: take });
    const moves: Record<string, Partial<Spot> | undefined> = {
      ArrowLeft: { frame: cursor.frame - step },
      ArrowRight: { frame: cursor.frame + step },
      PageDown: { frame: cursor.frame - LONG_STEP },
      PageUp: { frame: cursor.frame + LONG_STEP },
      Home: { frame: 0 },
      End: { frame: lastFrameOf(takes[cursor.take]) },
      ArrowUp: onto(cursor.take - 1),
      ArrowDown: onto(cursor.take + 1),
    };
    return moves[key] && { ...cursor, ...moves[key] };
  }

  private listenToPointer(board: HTMLElement): void {
    const { draft, drawing } = this;
    const spotUnder = ({ clientX, clientY }: MouseEvent, take?: number) => {
      const { left, top, width, height } = drawing.element.getBoundingClientRect();
      const y = take ?? (this.rows.length * (clientY - top)) / height;
      return this.chart.spotAt({ x: (clientX - left) / width, y });
    };
    let isOnKey = false;
    onDrag(board, (press) => {
      const key = drawing.keyOf(press.target);
      const { take } = key ?? spotUnder(press);
      // A marker is wider than a frame, and must not jump when it is pressed off its middle.
      const slip = key ? key.frame - spotUnder(press, take).frame : 0;
      isOnKey = key !== undefined;
      draft.point(key ?? spotUnder(press));
      return {
        move: (event) => {
          const spot = spotUnder(event, key ? undefined : take);
          if (key) draft.move(key, { ...spot, frame: spot.frame + slip });
          else draft.point(spot);
        },
        end: () => this.rows[draft.cursor.take].focus({ preventScroll: true }),
      };
    });
    board.addEventListener("dblclick", () => isOnKey || draft.add(draft.cursor));
  }
}

function makeRow(take: Take): HTMLElement {
  const { name, firstFrame, frameCount, firstConnected, connectedCount } = take;
  const bar = html("span", { class: "bar" });
  const before = connectedCount > 0 ? firstConnected - firstFrame : 0;
  setShare(bar, "--from", before / frameCount);
  setShare(bar, "--to", (before + connectedCount) / frameCount);
  const range = {
    "aria-valuemin": firstFrame,
    "aria-valuemax": lastFrameOf(take),
    "aria-valuenow": firstFrame,
  };
  const label = html("span", { title: name }, name);
  return html(
    "div",
    { class: "take", role: "slider", "aria-label": name, ...range },
    label,
    bar,
    html("span", {}, String(lastFrameOf(take))),
  );
}
