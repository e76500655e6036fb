# `make generate` drops the models file: store/models.go points those names at
# the domain's types, so queries return them and the compiler checks each field.
version: "2"
sql:
  - engine: postgresql
    schema: migrations
    queries: store/queries
    gen:
      go:
        package: store
        out: store
        sql_package: pgx/v5
        output_db_file_name: queries.sql.go
        output_batch_file_name: batch.sql.go
        output_models_file_name: models.discard
        omit_sqlc_version: true
        query_parameter_limit: 4
        emit_pointers_for_null_types: true
        inflection_exclude_table_names: [access, history]
        initialisms: [id, api, url, sha256]
        rename:
          entitlement_ids: EntitlementIDs
          bundled_product_ids: BundledProductIDs
          grant_ids: GrantIDs
        overrides:
          - { db_type: timestamptz, go_type: time.Time }
          - { db_type: timestamptz, nullable: true, go_type: { import: time, type: Time, pointer: true } }
          - { db_type: pg_catalog.timestamptz, go_type: time.Time }
          - { column: entitlements.config, go_type: encoding/json.RawMessage }
          - { column: products.price, go_type: encoding/json.RawMessage }
          - { column: "*.metadata", go_type: github.com/grantline/grantline/internal/domain.Metadata }
          - { column: "*.mode", go_type: github.com/grantline/grantline/internal/domain.Mode }
          - { column: "*.provider", go_type: github.com/grantline/grantline/internal/domain.Provider }
          - { column: "*.reason", go_type: github.com/grantline/grantline/internal/domain.Reason }
          - { column: "*.lapse_reason", go_type: github.com/grantline/grantline/internal/domain.Reason }
          - { column: memberships.role, go_type: github.com/grantline/grantline/internal/domain.Role }
          - { column: invitations.role, go_type: github.com/grantline/grantline/internal/domain.Role }
          - { column: audit_entries.actor_kind, go_type: github.com/grantline/grantline/internal/domain.ActorKind }
          - { column: bulk_actions.kind, go_type: github.com/grantline/grantline/internal/domain.BulkKind }
          - { column: bulk_actions.status, go_type: github.com/grantline/grantline/internal/domain.BulkStatus }
          - { column: entitlements.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: purchases.id_space, go_type: github.com/grantline/grantline/internal/domain.Provider }
          - { column: purchases.kind, go_type: github.com/grantline/grantline/internal/domain.PurchaseKind }
          - { column: purchases.origin, go_type: github.com/grantline/grantline/internal/domain.Origin }
          - { column: customer_links.seen, go_type: github.com/grantline/grantline/internal/domain.SeenAddresses }
          - { column: purchases.facts, go_type: github.com/grantline/grantline/internal/domain.Facts }
          - { column: access.origin, go_type: github.com/grantline/grantline/internal/domain.Origin }
          - { column: access.status, go_type: github.com/grantline/grantline/internal/domain.AccessStatus }
          - { column: access.ruling, go_type: github.com/grantline/grantline/internal/domain.AccessStatus }
          - { column: access.lapse_status, go_type: github.com/grantline/grantline/internal/domain.AccessStatus }
          - { column: grants.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: grants.status, go_type: github.com/grantline/grantline/internal/domain.GrantStatus }
          - { column: grants.awaiting, go_type: github.com/grantline/grantline/internal/domain.Party }
          - { column: license_keys.origin, go_type: github.com/grantline/grantline/internal/domain.KeyOrigin }
          - { column: history.step, go_type: github.com/grantline/grantline/internal/domain.Step }
          - { column: history.actor_kind, go_type: github.com/grantline/grantline/internal/domain.ActorKind }
          - { column: history.snapshot, go_type: github.com/grantline/grantline/internal/domain.Snapshot }
          - { column: connections.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: places.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: linked_accounts.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: placements.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: consents.type, go_type: github.com/grantline/grantline/internal/domain.IntegrationType }
          - { column: placements.presence, go_type: github.com/grantline/grantline/internal/domain.Presence }
          - { column: placements.receipt, go_type: encoding/json.RawMessage }
          - { column: bindings.config, go_type: encoding/json.RawMessage }
          - { column: webhook_messages.status, go_type: github.com/grantline/grantline/internal/domain.MessageStatus }
          - { column: mails.status, go_type: github.com/grantline/grantline/internal/domain.MailStatus }
          - { column: events.outcome, go_type: github.com/grantline/grantline/internal/domain.Outcome }
          - { column: events.lacks, go_type: github.com/grantline/grantline/internal/domain.WaitReasons }
