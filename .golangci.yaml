version: "2"

run:
  build-tags: [slow]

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
        # A test of package store fails if a writer is missing here.
        - pattern: \.(SaveAccess|SaveGrants|WriteChanges|WriteLedger|WriteLedgerLater)$
          msg: only package lifecycle writes access and grants
        - pattern: \.(ClaimPurchase|InsertPurchases|LockOrCreatePurchase|RenamePurchase|TurnIntoSubscription|UpdatePurchase|WritePurchases)$
          msg: only package lifecycle writes purchases
        - pattern: \.(ClearKeyExpiries|InsertLicenseKeys|ReplaceLicenseKeyText|SetKeyExpiries|SwapKeys|UpdateLicenseKey)$
          msg: only package lifecycle writes license keys
        - pattern: \.(MoveCustomer|ScrubCustomer)$
          msg: only package lifecycle rewrites a customer's purchases, access and grants
    # What each folder may import. docs/architecture.md has the same as a table.
    depguard:
      rules:
        # The types and the rules.
        domain:
          files: ["${base-path}/internal/domain/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            # Unicode's tables, for comparing addresses.
            - golang.org/x/net/idna
            - golang.org/x/text/unicode/norm
        # Files, mail and other plumbing. None of it knows the database's tables.
        infra:
          files: ["${base-path}/internal/infra/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
            - github.com/aws/aws-sdk-go-v2
            - github.com/fergusstrange/embedded-postgres
            - github.com/jackc/pgx/v5/pgconn
            - github.com/pbnjay/memory
            - github.com/wneessen/go-mail
            - golang.org/x
        # Providers and integrations never reach the database.
        adapter:
          files: ["${base-path}/internal/adapter/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/adapter
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra/oauthclient
            - github.com/grantline/grantline/internal/infra/secrets
            - github.com/golang-jwt/jwt
            - github.com/standard-webhooks
            - golang.org/x
        # Job arguments sit below store, so that any transaction can queue a job.
        queue:
          files: ["${base-path}/internal/jobs/queue/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/domain
            - github.com/riverqueue/river
        # All SQL.
        store:
          files: ["${base-path}/store/**", "${base-path}/migrations/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/jobs/queue
            - github.com/jackc/pgx
            - github.com/pressly/goose
            - github.com/riverqueue/river
        # The stored state of consent flows.
        oauth:
          files: ["${base-path}/oauth/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
            - github.com/grantline/grantline/store
        # Use cases know the adapters' interfaces, and two adapters by name: license
        # keys, which the lifecycle makes, and Dodo, whose shapes POST /events takes.
        service:
          files: ["${base-path}/internal/service/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/adapter/integration$
            - github.com/grantline/grantline/internal/adapter/integration/licensekey
            - github.com/grantline/grantline/internal/adapter/provider$
            - github.com/grantline/grantline/internal/adapter/provider/dodo
            - github.com/grantline/grantline/internal/adapter/setting
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
            - github.com/grantline/grantline/internal/jobs/queue
            - github.com/grantline/grantline/internal/service
            - github.com/grantline/grantline/oauth
            - github.com/grantline/grantline/store
            - github.com/golang-jwt/jwt
            - github.com/riverqueue/river$
            - github.com/standard-webhooks
            - golang.org/x
        # Views take plain values, and read the adapters' descriptions.
        views:
          files: ["${base-path}/views/**", "${base-path}/static/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/adapter
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra/links
            - github.com/grantline/grantline/static
            - github.com/grantline/grantline/views
            - github.com/a-h/templ
            - golang.org/x/text
        # Workers call use cases.
        jobs:
          files: ["${base-path}/internal/jobs/*.go", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
            - github.com/grantline/grantline/internal/jobs/queue
            - github.com/grantline/grantline/internal/service
            - github.com/grantline/grantline/store
            - github.com/jackc/pgx
            - github.com/riverqueue/river
        # The only place that knows Echo.
        handlers:
          files: ["${base-path}/handlers/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/handlers
            - github.com/grantline/grantline/internal/adapter/integration$
            - github.com/grantline/grantline/internal/adapter/integration/licensekey
            - github.com/grantline/grantline/internal/adapter/provider$
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
            - github.com/grantline/grantline/internal/service
            - github.com/grantline/grantline/oauth
            - github.com/grantline/grantline/static
            - github.com/grantline/grantline/store
            - github.com/grantline/grantline/views
            - github.com/a-h/templ
            - github.com/gorilla/sessions
            - github.com/labstack/echo
            - golang.org/x
        # Simulators share no code with the adapters that they test.
        sim:
          files: ["${base-path}/internal/sim/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/sim
            - github.com/golang-jwt/jwt
        # Wiring may import all but internal/test.
        app:
          files: ["${base-path}/internal/app/**", "!${base-path}/internal/app/config/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/handlers
            - github.com/grantline/grantline/internal/adapter
            - github.com/grantline/grantline/internal/app
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
            - github.com/grantline/grantline/internal/jobs
            - github.com/grantline/grantline/internal/service
            - github.com/grantline/grantline/internal/sim
            - github.com/grantline/grantline/migrations
            - github.com/grantline/grantline/oauth
            - github.com/grantline/grantline/store
            - github.com/grantline/grantline/views
            - github.com/prometheus/client_golang
        # The settings parser is given the adapters' settings by its caller.
        config:
          files: ["${base-path}/internal/app/config/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/adapter/setting
            - github.com/grantline/grantline/internal/domain
            - github.com/grantline/grantline/internal/infra
        # Commands start the application.
        cmd:
          files: ["${base-path}/cmd/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline/internal/app
            - github.com/grantline/grantline/internal/domain
        # Test helpers may import anything of ours. No list above allows them in return.
        test:
          files: ["${base-path}/internal/test/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/grantline/grantline
            - github.com/PuerkitoBio/goquery
            - github.com/aws/aws-sdk-go-v2
            - github.com/chromedp
            - github.com/emersion
            - github.com/jackc/pgx
            - github.com/santhosh-tekuri/jsonschema
            - github.com/standard-webhooks
            - github.com/tidwall/gjson
            - go.yaml.in/yaml
            - golang.org/x
  exclusions:
    # Generated code must keep the import rules too, and is spared the rest.
    generated: disable
    rules:
      - path: (_templ|\.sql)\.go$
        linters: [bodyclose, errcheck, errorlint, gofmt, goimports, govet, ineffassign, misspell, nolintlint, revive, staticcheck, unconvert, unused, usestdlibvars]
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
