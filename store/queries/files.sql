-- name: SaveFile :exec
INSERT INTO files (id, business_id, name, content_type, size, sha256, created_at, unused_since, missing_since)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
ON CONFLICT (business_id, id) DO UPDATE SET
    name = excluded.name, size = excluded.size, sha256 = excluded.sha256, unused_since = excluded.unused_since;

-- name: GetFile :one
SELECT * FROM files WHERE business_id = $1 AND id = $2 AND sha256 <> '';

-- name: FileExists :one
-- A backup asks this of older schemas too, so it names only columns that all of them have.
SELECT EXISTS (SELECT FROM files WHERE business_id = $1 AND id = $2 AND sha256 <> '');

-- name: LockFiles :many
SELECT * FROM files WHERE business_id = @business_id AND id = ANY(@ids::text[]) ORDER BY id FOR UPDATE;

-- name: ListAttachedFiles :many
SELECT entitlement_files.entitlement_id, sqlc.embed(files)
FROM entitlement_files
JOIN files ON files.business_id = entitlement_files.business_id AND files.id = entitlement_files.file_id
WHERE entitlement_files.business_id = @business_id AND entitlement_id = ANY((SELECT @entitlement_ids::text[])::text[])
ORDER BY position;

-- name: DetachFiles :exec
DELETE FROM entitlement_files WHERE business_id = $1 AND entitlement_id = $2;

-- name: AttachFiles :exec
INSERT INTO entitlement_files (business_id, entitlement_id, file_id, position)
SELECT @business_id, @entitlement_id, ids.id, ids.position
FROM unnest(@file_ids::text[]) WITH ORDINALITY AS ids (id, position);

-- name: MarkUnusedFiles :exec
UPDATE files SET unused_since = CASE
    WHEN EXISTS (SELECT FROM entitlement_files e
        WHERE e.business_id = files.business_id AND e.file_id = files.id) THEN NULL
    ELSE coalesce(unused_since, @now::timestamptz) END
WHERE files.business_id = @business_id AND files.id = ANY(@ids::text[]);

-- name: ListUnusedFiles :many
-- Housekeeping, across businesses.
SELECT * FROM files WHERE unused_since < @before::timestamptz LIMIT 1000;

-- name: DisownUnusedFile :one
-- Clears the checksum of an unused file. It can then no longer be attached, so its content
-- is safe to delete.
UPDATE files SET sha256 = '' WHERE business_id = $1 AND id = $2 AND unused_since IS NOT NULL RETURNING *;

-- name: DeleteFile :exec
DELETE FROM files WHERE business_id = $1 AND id = $2;

-- name: ListGrantsOwedFiles :many
-- Returns the grants that wait for an entitlement's files, and those that were delivered
-- while it was empty and have had no e-mail since.
SELECT g.id, g.purchase_id, g.status FROM grants g
WHERE g.business_id = @business_id AND g.entitlement_id = @entitlement_id AND g.id > @after_id
    AND (g.status = 'Pending' OR (
        g.status = 'Delivered' AND g.delivered_at >= @emptied_at::timestamptz
        AND g.delivered_at < @filled_at::timestamptz
        AND NOT EXISTS (
            SELECT FROM mails m WHERE m.business_id = @business_id AND m.purchase_id = g.purchase_id
                AND g.id = ANY(m.grant_ids) AND (m.created_at >= @filled_at::timestamptz OR m.status = 'queued')
        )
    ))
ORDER BY g.id LIMIT @batch_size;

-- name: SetFileMissing :exec
UPDATE files SET missing_since = $3 WHERE business_id = $1 AND id = $2;

-- name: ListMissingFiles :many
SELECT * FROM files WHERE business_id = $1 AND missing_since IS NOT NULL AND unused_since IS NULL
ORDER BY missing_since LIMIT $2;

-- name: ListFilesInUse :many
-- One batch of the attached files, across businesses.
SELECT * FROM files
WHERE (business_id, id) > (@after_business_id::text, @after_id::text) AND unused_since IS NULL AND sha256 <> ''
ORDER BY business_id, id LIMIT 500;
