// All that is on the page for planning with one graph, and where each piece goes.
import type { SurfaceGraph } from "../../plan";
import { find, html, setText } from "../dom";
import type { Studio } from "../part";
import { PORTRAIT } from "./booth";
import { Draft } from "./draft";
import { keepInAddress } from "./keepsake";
import { KeyList } from "./key-list";
import { Portraits } from "./portraits";
import { ResultPanel } from "./result-panel";
import { formatKey } from "./synth-command";
import { Synthesis } from "./synthesis";
import { targetsPanel } from "./targets-panel";
import { Timelines } from "./timelines";
import { Transport } from "./transport";

export class Desk {
  private readonly draft: Draft;
  private readonly synthesis: Synthesis;
  private readonly portraits: Portraits;
  private readonly timelines: Timelines;
  private readonly keys: KeyList;
  private readonly result: ResultPanel;
  private readonly transport: Transport;
  private readonly preview = html("canvas", PORTRAIT);
  private readonly caption = html("figcaption");

  constructor(studio: Studio, graph: SurfaceGraph) {
    const { pilot, signal } = studio;
    const draft = new Draft(graph.takes);
    keepInAddress(draft, signal);
    this.draft = draft;
    this.synthesis = new Synthesis(studio, draft);
    this.portraits = new Portraits(studio);
    this.timelines = new Timelines(graph, draft);
    this.keys = new KeyList(draft, this.portraits, pilot.description.fps);
    this.result = new ResultPanel(pilot.description);
    this.transport = new Transport(pilot, draft, this.synthesis);
    const places = {
      "#overlay": [html("figure", { id: "preview" }, this.preview, this.caption)],
      "#take-dock": [this.timelines.element],
      "#plan-dock": [this.keys.element, targetsPanel(draft), this.result.element],
      "#transport": [this.transport.element],
    };
    for (const [place, elements] of Object.entries(places)) {
      find(place).append(...elements);
      for (const element of elements) signal.addEventListener("abort", () => element.remove());
    }
  }

  update(nowMs: number): void {
    const { draft, synthesis, portraits } = this;
    synthesis.update(nowMs);
    const { answer, progress } = synthesis;
    const cursor = draft.keyFrame(draft.cursor);
    portraits.want(this.preview, cursor);
    portraits.update();
    this.preview.hidden = portraits.refusal !== "";
    setText(this.caption, portraits.refusal ? `No preview: ${portraits.refusal}` : formatKey(cursor));
    this.timelines.drawing.show(answer?.plan, progress?.frame);
    this.keys.show(answer);
    this.result.show(answer, synthesis.isStale);
    this.transport.update();
  }
}
