// How characters are sent. The crowd takes after the steered one.
import type { View } from "../../client";
import { html, setText } from "../dom";
import { formatCount, formatCounted } from "../format";
import { showFailure } from "../notice";
import type { Part, Picture, Studio } from "../part";
import type { Pilot } from "../pilot";
import { Choice, row, section } from "../widgets";

/** View.precision is in sixteenths of the usual error. */
const USUAL = 16;
const PRECISIONS = [0.5, 1, 4, 12].map((times) => ({
  value: USUAL * times,
  label: `${times === 0.5 ? "½" : times}×`,
  title: `Allows ${times} times the usual error`,
}));
/** Metres RMS, at the usual precision. */
const VERTEX_ERROR = 0.001;

export class StreamPanel implements Part {
  readonly element: HTMLElement;
  private readonly inForce = html("span", { id: "stream" });
  private readonly caption = html("p", { class: "caption" });

  constructor(private readonly studio: Studio) {
    const controls = studio.pilot.description.meshes
      ? [
          html(
            "p",
            { class: "hint" },
            "Each frame is a mesh of its own, so there is no basis or precision to choose.",
          ),
        ]
      : makeControls(studio.pilot);
    this.element = section("Stream", this.inForce, ...controls, this.caption);
  }

  update({ pose: { mesh } }: Picture): void {
    const { pilot, crowd } = this.studio;
    const { view, viewInForce, description } = pilot.character;
    const { stream, precision, level, interval } = viewInForce;
    const count = 1 + crowd.characters.filter(({ pose }) => pose).length;
    setText(this.inForce, count > 1 ? `${stream} × ${formatCount(count)}` : stream);

    const usual = stream === "basis" ? (description.basis?.error ?? 0) : VERTEX_ERROR;
    const lowered = (!mesh && (precision > view.precision || level > view.level)) || interval > view.interval;
    const fact = mesh
      ? `${formatCounted(mesh.triangles.length / 3, "triangle")} in this frame`
      : `About ${Number(((1000 * usual * precision) / USUAL).toPrecision(2))} mm RMS error`;
    setText(this.caption, lowered ? "Lowered by the server, to keep up" : fact);
  }
}

function makeControls(pilot: Pilot): HTMLElement[] {
  const change = (view: Partial<View>) => pilot.character.setView(view).catch(showFailure);
  const offered = pilot.description.basis !== undefined;
  const streams = new Choice<View["stream"]>(
    "Kind of stream",
    [
      {
        value: "basis",
        label: "Basis",
        title: offered ? "A few coefficients a frame" : "The server keeps it private",
      },
      { value: "vertex", label: "Vertex", title: "Every point, compressed" },
    ],
    offered ? "basis" : "vertex",
    (stream) => change({ stream }),
  );
  streams.allow("basis", offered);
  const precisions = new Choice("Precision", PRECISIONS, USUAL, (precision) => change({ precision }));
  return [streams.element, row("Precision", precisions.element)];
}
