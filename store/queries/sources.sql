-- name: InsertSource :exec
INSERT INTO sources (id, business_id, provider, secret, api_key, created_at) VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetSourceForHook :one
-- Takes no business id, because the source's id in the webhook's URL determines the business.
SELECT * FROM sources WHERE id = $1 AND deleted_at IS NULL;

-- name: GetSource :one
SELECT * FROM sources WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL;

-- name: ListSources :many
SELECT * FROM sources WHERE business_id = $1 AND deleted_at IS NULL ORDER BY id DESC;

-- name: UpdateSourceSecret :one
UPDATE sources SET old_secret = secret, old_secret_until = @old_until::timestamptz, secret = @secret, rejected = 0,
    rejected_at = NULL
WHERE business_id = @business_id AND id = @id AND deleted_at IS NULL RETURNING *;

-- name: DropOldSecret :one
UPDATE sources SET old_secret = NULL, old_secret_until = NULL
WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL RETURNING id;

-- name: UpdateSourceAPIKey :one
UPDATE sources SET api_key = $3, catch_up_error = ''
WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL RETURNING *;

-- name: GetSourceOrSuccessor :one
-- Returns the source, or the newest source of the same provider if it was deleted.
SELECT * FROM sources WHERE business_id = @business_id AND provider = @provider AND deleted_at IS NULL
ORDER BY id = @id DESC, id DESC LIMIT 1;

-- name: ListSourcesWithAPIKey :many
-- Housekeeping, across businesses.
SELECT * FROM sources WHERE api_key IS NOT NULL AND deleted_at IS NULL;

-- name: MarkImported :exec
UPDATE sources SET imported_at = @now::timestamptz WHERE business_id = @business_id AND id = @id;

-- name: MarkCaughtUp :exec
UPDATE sources SET caught_up_at = greatest(caught_up_at, @until::timestamptz), catch_up_error = ''
WHERE business_id = @business_id AND id = @id;

-- name: SetCatchUpError :exec
UPDATE sources SET catch_up_error = $3 WHERE business_id = $1 AND id = $2;

-- name: CountRejection :exec
UPDATE sources SET rejected = rejected + 1, rejected_at = @now::timestamptz
WHERE business_id = @business_id AND id = @id;

-- name: AddRejections :exec
-- Adds nothing if the secret has been replaced since they were counted.
UPDATE sources SET rejected = rejected + @count::bigint, rejected_at = greatest(rejected_at, @last::timestamptz)
WHERE business_id = @business_id AND id = @id AND secret = @secret;

-- name: DeleteSource :one
UPDATE sources SET deleted_at = @now::timestamptz, secret = '', old_secret = NULL, api_key = NULL
WHERE business_id = @business_id AND id = @id AND deleted_at IS NULL RETURNING *;

-- name: ConfirmSourceEvents :one
-- Confirms one type of event, or with '' all of them.
UPDATE sources
SET unconfirmed_events = CASE WHEN @type::text = '' THEN '{}' ELSE array_remove(unconfirmed_events, @type::text) END
WHERE business_id = @business_id AND id = @id AND deleted_at IS NULL RETURNING id;
