-- name: SaveEntitlement :exec
INSERT INTO entitlements (id, business_id, name, description, type, config, metadata, created_at, updated_at,
    deleted_at, emptied_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
ON CONFLICT (business_id, id) DO UPDATE SET
    name = excluded.name, description = excluded.description, config = excluded.config,
    metadata = excluded.metadata, updated_at = excluded.updated_at, deleted_at = excluded.deleted_at;

-- name: GetEntitlement :one
SELECT * FROM entitlements WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL;

-- name: LockEntitlement :one
SELECT * FROM entitlements WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL FOR NO KEY UPDATE;

-- name: EntitlementExisted :one
-- Also true for a deleted entitlement, whose grants still exist.
SELECT EXISTS (SELECT FROM entitlements WHERE business_id = $1 AND id = $2);

-- name: GetEntitlements :many
-- Includes deleted ones.
SELECT entitlements.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM entitlements t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) entitlements;

-- name: MarkEntitlementEmptied :exec
UPDATE entitlements SET emptied_at = @now::timestamptz WHERE business_id = @business_id AND id = @id;

-- name: ListEmptyEntitlements :many
-- Returns those of the entitlements that are digital files with no file and no link.
SELECT e.id
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM entitlements t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) e
WHERE e.type = 'digital_files' AND coalesce(e.config->>'external_url', '') = '' AND NOT EXISTS (
    SELECT FROM entitlement_files f WHERE f.business_id = e.business_id AND f.entitlement_id = e.id OFFSET 0
);
