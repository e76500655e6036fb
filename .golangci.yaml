version: "2"

linters:
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
  settings:
    nolintlint:
      require-explanation: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: \.(WriteLedger|WritePurchases|InsertPurchases|SaveAccess|SaveGrants|UpdatePurchase|ClaimPurchase)$
          msg: only package lifecycle writes purchases, access and grants
    depguard:
      rules:
        domain:
          files: ["**/internal/domain/**", "!$test"]
          allow: [$gostd]
        store:
          files: ["**/store/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/jackc/pgx
            - github.com/riverqueue/river
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/jobs/queue
        views:
          files: ["**/views/**", "!$test"]
          deny:
            - { pkg: github.com/grantline/grantline/store, desc: views take plain values }
            - { pkg: github.com/grantline/grantline/handlers, desc: views take plain values }
            - { pkg: github.com/grantline/grantline/internal/service/lifecycle, desc: views take plain values }
            - { pkg: github.com/labstack/echo, desc: views take plain values }
        below-handlers:
          files: ["**/internal/**", "**/oauth/**", "!**/internal/app/**", "!**/internal/test/apptest/**", "!$test"]
          deny:
            - { pkg: github.com/grantline/grantline/handlers, desc: imports run downward }
            - { pkg: github.com/grantline/grantline/internal/jobs, desc: imports run downward }
            - { pkg: github.com/labstack/echo, desc: HTTP stays in the handlers }
  exclusions:
    generated: lax
    rules:
      - path: ^(internal/service/lifecycle|store)/
        linters: [forbidigo]
      # These files only give the domain's types the names that sqlc expects.
      - path: ^store/
        linters: [revive]
        source: ^(//|\s*\w+\s+= domain\.)
        text: exported type

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/grantline/grantline]
  exclusions:
    generated: lax

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
