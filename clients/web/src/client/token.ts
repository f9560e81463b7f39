// The token that each connection presents.
import { CloseCode } from "../generated/kinemesh_pb";
import type { Connection } from "./connection";
import { messageOf } from "./errors";

/** A JSON Web Token, or a function that is asked for one at each connection. */
export type Token = string | (() => string | Promise<string>);

export class Pass {
  readonly #token: Token;
  /** The last that a server turned away as expired. */
  #expired: string | undefined;

  constructor(token: Token = "") {
    this.#token = token;
  }

  /**
   * Calls `greet` with the token, or ends the connection if none can be had. Should the connection end as expired,
   * the function that is returned says whether another try could bring a new token.
   */
  present(connection: Connection, greet: (token: string) => void): () => boolean {
    const provider = this.#token;
    let presented: string | undefined;
    const ask = async () => {
      const token = typeof provider === "function" ? await provider() : provider;
      if (typeof token !== "string") throw new Error("it is not a string");
      if (token === this.#expired)
        return connection.end("the token has expired, and its provider has no newer one", CloseCode.EXPIRED);
      presented = token;
      greet(token);
    };
    ask().catch((error) => connection.end(`There is no token: ${messageOf(error)}`));
    return () => {
      this.#expired = presented;
      return typeof provider === "function" && presented !== undefined;
    };
  }
}
