// An Offload for the orders of backstage.ts.
import type { Order, Report } from "./backstage";
import { Offload } from "./offload";
import InlineWorker from "./worker?worker&inline";

export class Stagehand extends Offload<Order, Report> {
  constructor(useWorker: boolean, listener: (report: Report) => void) {
    super(useWorker, listener, InlineWorker, () => import("./backstage"));
  }
}
