// What a moving appearance costs, what it may cost, and whether it is drawn from the cameras.
import { appearanceOf, type Supply, Wardrobe } from "../../appearance";
import { html, setText } from "../dom";
import { formatBitRate, formatCount, formatCounted } from "../format";
import type { Part, Picture, Studio } from "../part";
import { Choice, row, section, toggle } from "../widgets";
import { SAMPLE_SECONDS } from "./plots-panel";
import { Sparkline } from "./sparkline";

const BUDGETS = [0.5, 1, 3, 10].map((megabits) => ({
  value: 1e6 * megabits,
  label: megabits === 0.5 ? "½" : String(megabits),
  title: `${megabits} Mbit/s for images and ticks together`,
}));

export class AppearancePanel implements Part {
  readonly element: HTMLElement;
  private readonly supply: Supply;
  private readonly wardrobe: Wardrobe | undefined;
  private readonly size = html("span", { id: "appearance" });
  private readonly bitRate = new Sparkline(
    "image-rate",
    "Image rate",
    "Of images that are not in the cache",
    formatBitRate,
  );
  private readonly cameras: HTMLElement;
  private readonly caption = html("p", { class: "caption" });
  private seconds = SAMPLE_SECONDS;

  constructor({ session, pilot, signal }: Studio) {
    const supply = appearanceOf(session);
    this.supply = supply;
    this.wardrobe = Wardrobe.borrow(pilot.description);
    signal.addEventListener("abort", () => this.wardrobe?.release());
    const budgets = new Choice("Budget in Mbit/s", BUDGETS, supply.bitsPerSecond, (budget) => {
      supply.bitsPerSecond = budget;
    });
    this.cameras = toggle("View-dependent", supply.viewDependent, (on) => {
      supply.viewDependent = on;
    });
    this.cameras.title = "Blends the nearest cameras' images, in place of the single texture";
    const controls = [
      this.cameras,
      row("Budget, Mbit/s", budgets.element),
      this.bitRate.element,
      this.caption,
    ];
    this.element = section("Appearance", this.size, ...(this.wardrobe ? controls : []));
    this.element.hidden = !this.wardrobe;
    this.cameras.hidden = true;
  }

  update({ seconds }: Picture): void {
    this.seconds += seconds;
    if (!this.wardrobe || this.seconds < SAMPLE_SECONDS) return;
    this.seconds = 0;
    const { bitsPerSecond, memoryBytes, pixels, waiting } = this.supply.statistics;
    this.cameras.hidden = !this.wardrobe.looks.some(({ shots }) => shots.length > 0);
    this.bitRate.add(bitsPerSecond);
    setText(this.size, pixels > 0 ? `${formatCount(pixels)} px` : "");
    const progress = waiting > 0 ? `${formatCounted(waiting, "image")} to come` : "Nothing more to fetch";
    setText(this.caption, `${progress}, ${formatCount(Math.ceil(memoryBytes / 2 ** 20))} MiB held`);
  }
}
