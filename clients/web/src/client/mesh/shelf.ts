// Shares what is costly to make among all who want it at one time, and frees it when the last lets go.

export interface Loan<Value> {
  readonly value: Promise<Value>;
  /** Call it once. */
  release(): void;
}

export class Shelf<Value> {
  readonly #items = new Map<string | number, { value: Promise<Value>; holders: number }>();

  constructor(private readonly free: (value: Value) => void) {}

  borrow(key: string | number, make: () => Promise<Value>): Loan<Value> {
    const item = this.#items.get(key) ?? { value: make(), holders: 0 };
    this.#items.set(key, item);
    item.holders++;
    const release = () => {
      if (--item.holders > 0) return;
      this.#items.delete(key);
      item.value.then(this.free, () => {}); // A failure is for those who waited.
    };
    return { value: item.value, release };
  }
}
