version: v2
inputs:
  - directory: ../../proto
plugins:
  - local: protoc-gen-es
    out: src/generated
    opt: target=ts
  - local: [node, scripts/protoc-gen-fields.mjs]
    out: src/generated
    opt: target=ts
