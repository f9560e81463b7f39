declare module "gltf-validator" {
  interface Report {
    /** Severity 0 is an error, and 1 a warning. */
    issues: { messages: { code: string; message: string; severity: number }[] };
  }
  export function validateBytes(bytes: Uint8Array, options: { maxIssues: number }): Promise<Report>;
}
