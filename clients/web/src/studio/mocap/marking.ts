// The joints that have been marked so far, the one whose turn it is, and the way back.
import { BODY } from "./body";
import { writeJoints } from "./marks";

interface State {
  /** Vertices for each joint of BODY. None if it is not marked. */
  readonly marks: readonly (readonly number[])[];
  /** A place in BODY, or its length after the last. */
  readonly turn: number;
}

const BLANK: State = { marks: BODY.map(() => []), turn: 0 };

export class Marking {
  /** It is replaced at each change. */
  state = BLANK;
  private readonly history: State[] = [];

  get canUndo(): boolean {
    return this.history.length > 0;
  }

  get count(): number {
    return this.state.marks.filter((vertices) => vertices.length > 0).length;
  }

  /** Those without which mocap cannot drive the character. */
  get missing() {
    return BODY.filter(({ isOptional }, at) => !isOptional && this.state.marks[at].length === 0);
  }

  get lines(): string {
    const joints = BODY.map(({ name }, at) => ({ name, vertices: this.state.marks[at] }));
    return writeJoints(joints.filter(({ vertices }) => vertices.length > 0));
  }

  /** With no vertices, the joint is passed over. The turn goes to the next without a mark, or to any still needed. */
  mark(vertices: readonly number[]): void {
    const { turn } = this.state;
    if (turn === BODY.length) return;
    const marks = this.state.marks.map((old, at) => (at === turn ? vertices : old));
    const open = [...BODY.keys()].filter((at) => marks[at].length === 0);
    const next = open.find((at) => at > turn) ?? open.find((at) => !BODY[at].isOptional);
    this.change({ marks, turn: next ?? BODY.length });
  }

  turnTo(turn: number): void {
    this.state = { ...this.state, turn };
  }

  clear(): void {
    this.change(BLANK);
  }

  undo(): void {
    this.state = this.history.pop() ?? this.state;
  }

  private change(state: State): void {
    this.history.push(this.state);
    this.state = state;
  }
}
