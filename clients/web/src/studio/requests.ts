// The parameter values that are asked of each motion: where the sliders' thumbs are.
import type { Pilot } from "./pilot";

export class Requests {
  /** For each motion, in the order of its parameters. */
  readonly values: number[][];
  /** While the user holds a control, the server's answers do not move it. */
  held = false;
  private next: number | undefined;
  private asking = false;

  constructor(private readonly pilot: Pilot) {
    this.values = pilot.description.motions.map(({ parameters }) => parameters.map(({ initial }) => initial));
    pilot.listen({
      granted: (_, { motion, parameters }) => {
        if (!this.held && this.next === undefined) this.values[motion] = [...parameters];
      },
    });
  }

  /** Asks for a motion at its values. One request is open at a time, and the newest wins. */
  async play(motion: number): Promise<void> {
    this.next = motion;
    if (this.asking) return;
    this.asking = true;
    while (this.next !== undefined) {
      const { name, parameters } = this.pilot.description.motions[this.next];
      const asked = this.values[this.next];
      this.next = undefined;
      const values = Object.fromEntries(parameters.map((parameter, at) => [parameter.name, asked[at]]));
      await this.pilot.give({ kind: "motion", name, values });
    }
    this.asking = false;
  }
}
