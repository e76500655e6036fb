-- name: InsertSource :exec
INSERT INTO sources (id, business_id, provider, secret, api_key, created_at) VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetSourceForHook :one
-- The id in a webhook's URL is what names the business.
SELECT * FROM sources WHERE id = $1 AND deleted_at IS NULL;

-- name: GetSource :one
SELECT * FROM sources WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL;

-- name: ListSources :many
SELECT * FROM sources WHERE business_id = $1 AND deleted_at IS NULL ORDER BY id DESC;

-- name: UpdateSourceSecret :one
UPDATE sources SET secret = $3, rejected = 0, rejected_at = NULL
WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL RETURNING *;

-- name: CountRejection :exec
UPDATE sources SET rejected = rejected + 1, rejected_at = @now::timestamptz WHERE business_id = @business_id AND id = @id;

-- name: DeleteSource :one
UPDATE sources SET deleted_at = @now::timestamptz, secret = '', api_key = NULL
WHERE business_id = @business_id AND id = @id AND deleted_at IS NULL RETURNING *;
