export class Emitter<Events> {
  /** A list is replaced, never changed, so that one can be walked while listeners come and go. */
  readonly #lists: { [Type in keyof Events]?: { listener(value: Events[Type]): void }[] } = {};

  /** Returns a function that removes the listener. */
  on<Type extends keyof Events>(type: Type, listener: (value: Events[Type]) => void): () => void {
    const entry = { listener };
    this.#lists[type] = [...(this.#lists[type] ?? []), entry];
    return () => {
      this.#lists[type] = this.#lists[type]?.filter((each) => each !== entry);
    };
  }

  emit<Type extends keyof Events>(type: Type, value: Events[Type]): void {
    const list = this.#lists[type];
    for (let at = 0; list && at < list.length; at++) {
      try {
        list[at].listener(value);
      } catch (error) {
        // The application's own fault is for its console, and must not end the connection.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
