import { sha256 } from "@noble/hashes/sha2";
import { bytesToHex } from "@noble/hashes/utils";
import type { BasisContent } from "../codec/basis";
import { readBasis } from "../codec/basis-reader";
import { messageOf } from "./message-of";

export interface Download {
  bytes: Uint8Array;
  hash: string;
  pointCount: number;
}

export type Verdict = { content: BasisContent } | { fault: string };

/** Checks a download against its hash, and unpacks it. That takes as long as several pictures. */
export function checkBasis({ bytes, hash, pointCount }: Download): Verdict {
  // Not crypto.subtle, which a page on plain HTTP lacks.
  if (bytesToHex(sha256(bytes)) !== hash) return { fault: "it does not match its hash" };
  try {
    return { content: readBasis(bytes, pointCount) };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}
