version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nilerr
    - nolintlint
    - unconvert
    - unparam
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (*os.File).Close # files that are written are synced, and that is checked
    misspell:
      ignore-rules: [celcius] # as some providers spell it
    staticcheck:
      checks:
        - all
        - -ST1005 # errors are whole sentences for the user
    depguard: # the imports of docs/architecture.md
      rules:
        indices:
          files: ["**/indices/**", "!$test"]
          list-mode: strict
          allow: [$gostd, gonum.org/v1/gonum, drydown/indices]
        grid:
          files: ["**/internal/grid/**"]
          deny:
            - pkg: drydown/internal/pipeline
            - pkg: drydown/indices
        engine:
          files: ["**/internal/pipeline/*.go"]
          deny:
            - pkg: drydown/indices
            - pkg: drydown/internal/pipeline/product

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
