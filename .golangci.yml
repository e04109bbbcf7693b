version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocognit, gocritic, misspell, nolintlint, revive, rowserrcheck, unconvert, unparam, usetesting]
  settings:
    gocognit:
      min-complexity: 30
    misspell:
      # Spanish headings that users' files have.
      ignore-rules: [direccion, nombre, contador, clave, lectura, instalacion, horaria, protocolo, ocasion]
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        metering-imports-nothing-of-ours:
          files: ["**/internal/metering/*.go", "!$test"]
          deny:
            - pkg: headend/
        only-cmd-knows-the-protocol:
          files: ["**/*.go", "!**/cmd/headend/**", "!**/internal/iec102/**", "!**/servertest/**", "!$test"]
          deny:
            - pkg: headend/internal/iec102
              desc: go through metering.Driver
        front-ends-call-the-service:
          files: ["**/api/**", "**/web/**", "!$test"]
          deny:
            - pkg: database/sql
            - pkg: headend/internal/store
            - pkg: headend/internal/dispatch
            - pkg: headend/internal/line
        requests-flow-one-way:
          files: ["**/internal/**", "!**/internal/service/**", "!**/internal/server/**", "!$test"]
          deny:
            - pkg: headend/api
            - pkg: headend/internal/service
        the-wire-knows-no-store:
          files: ["**/internal/iec102/**", "**/internal/line/**", "**/internal/command/**", "!$test"]
          deny:
            - pkg: headend/internal/store
            - pkg: headend/internal/dispatch
        the-store-holds-no-rules:
          files: ["**/internal/store/**", "!$test"]
          deny:
            - pkg: headend/internal/validation
            - pkg: headend/internal/ingest
        ingest-holds-no-sql:
          files: ["**/internal/ingest/**", "!$test"]
          deny:
            - pkg: database/sql
            - pkg: headend/internal/store/sqldb
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [headend]
