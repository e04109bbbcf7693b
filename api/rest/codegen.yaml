package: rest
output: server.gen.go
generate:
  chi-server: true
  models: true
output-options:
  prefer-skip-optional-pointer: true
  overlay:
    path: codegen-overlay.yaml
