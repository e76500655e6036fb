-- name: InsertImport :exec
INSERT INTO imports (
    id, business_id, file_name, status, send_email, actor_kind, actor_name, total, imported, skipped, failed, errors,
    ignored_columns, created_at
) VALUES ($1, $2, $3, 'receiving', false, '', '', 0, 0, 0, 0, '[]', '{}', $4);

-- name: UpdateImport :exec
UPDATE imports SET status = $3, send_email = $4, actor_kind = $5, actor_name = $6, total = $7, imported = $8,
    skipped = $9, failed = $10, errors = $11, ignored_columns = $12, started_at = $13, finished_at = $14
WHERE business_id = $1 AND id = $2;

-- name: GetImport :one
SELECT * FROM imports WHERE business_id = $1 AND id = $2 AND status <> 'receiving';

-- name: LockImport :one
SELECT * FROM imports WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: LockImporting :exec
-- Lets a business import one batch at a time, so that two imports of one file see each
-- other's rows.
SELECT pg_advisory_xact_lock(hashtextextended('import ' || @business_id::text, 0));

-- name: DeleteUnstartedImport :execrows
DELETE FROM imports WHERE business_id = $1 AND id = $2 AND started_at IS NULL;

-- name: PruneImports :exec
DELETE FROM imports
WHERE (started_at IS NULL AND created_at < @unstarted_before::timestamptz)
    OR finished_at < @finished_before::timestamptz;

-- name: InsertImportBatch :exec
INSERT INTO import_batches (business_id, import_id, position, sealed) VALUES ($1, $2, $3, $4);

-- name: GetNextImportBatch :one
SELECT position, sealed FROM import_batches WHERE business_id = $1 AND import_id = $2 ORDER BY position LIMIT 1;

-- name: GetImportBatchAfter :one
SELECT position, sealed FROM import_batches
WHERE business_id = $1 AND import_id = $2 AND position > $3 ORDER BY position LIMIT 1;

-- name: UpdateImportBatch :exec
UPDATE import_batches SET sealed = $4 WHERE business_id = $1 AND import_id = $2 AND position = $3;

-- name: RenameImport :exec
UPDATE imports SET file_name = $3 WHERE business_id = $1 AND id = $2;

-- name: DeleteImportBatches :exec
DELETE FROM import_batches WHERE business_id = @business_id AND import_id = @import_id AND position <= @up_to;

-- The look-ups below read one row at a time through an index, which OFFSET 0 enforces. An
-- import adds rows faster than PostgreSQL updates the statistics that would choose the
-- plan.

-- name: FindCustomersByEmail :many
-- Also matches the address of a merged customer. It locks the customers as LockCustomerShared does.
SELECT found.id, wanted.email_key::text AS email_key FROM unnest(@email_keys::text[]) AS wanted (email_key), LATERAL (
    SELECT c.id FROM customers c WHERE c.business_id = @business_id AND c.id = coalesce(
        (SELECT o.id FROM customers o
            WHERE o.business_id = @business_id AND o.email_key = wanted.email_key AND o.email_key <> ''),
        (SELECT a.customer_id FROM customer_aliases a
            WHERE a.business_id = @business_id AND a.kind = 'email' AND a.alias = wanted.email_key)
    ) OFFSET 0 FOR KEY SHARE
) found;

-- name: FindDirectPurchases :many
SELECT found.external_id FROM unnest(@external_ids::text[]) AS wanted (external_id), LATERAL (
    SELECT p.external_id FROM purchases p
    WHERE p.business_id IS NOT DISTINCT FROM @business_id AND p.external_id = wanted.external_id
        AND p.id_space = '' AND p.kind = 'direct' OFFSET 0
) found;

-- name: FindKeyHolders :many
-- The customer is empty for a key of another business.
SELECT found.exact_hash, coalesce((
    SELECT g.customer_id FROM grants g WHERE g.business_id = @business_id AND g.id = found.grant_id
), '')::text AS customer_id
FROM unnest(@loose_hashes::bytea[]) AS wanted (loose_hash), LATERAL (
    SELECT k.exact_hash, k.grant_id FROM license_keys k
    WHERE k.loose_hash = wanted.loose_hash AND k.mode = @mode OFFSET 0
) found;

-- name: ListEarlierAccess :many
-- Lists what the customers were given before a time: the product, or else the entitlement.
SELECT found.customer_id, found.subject_id::text AS subject_id
FROM unnest(@customer_ids::text[]) AS wanted (id), LATERAL (
    SELECT a.customer_id, coalesce(nullif(a.product_id, ''), a.entitlement_ids[1], '') AS subject_id FROM access a
    WHERE a.business_id IS NOT DISTINCT FROM @business_id AND a.customer_id = wanted.id AND a.parent_id = ''
        AND a.created_at < @before OFFSET 0
) found;

-- name: InsertCustomers :execrows
INSERT INTO customers (id, business_id, email, email_key, name, phone, metadata, created_at, updated_at)
SELECT unnest(@ids::text[]), @business_id, unnest(@emails::text[]), unnest(@email_keys::text[]), unnest(@names::text[]),
    '', '{}', @now, @now
ON CONFLICT DO NOTHING;

-- name: InsertPurchases :batchexec
-- For package lifecycle alone.
INSERT INTO purchases (
    id, business_id, provider, id_space, kind, external_id, customer_id, origin, facts, due_at, created_at, updated_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12);
