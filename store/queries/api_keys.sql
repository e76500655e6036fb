-- name: InsertAPIKey :exec
INSERT INTO api_keys (id, business_id, name, hint, token_hash, scopes, created_at) VALUES ($1, $2, $3, $4, $5, $6, $7);

-- name: GetAPIKeyByToken :one
SELECT sqlc.embed(api_keys), sqlc.embed(businesses)
FROM api_keys JOIN businesses ON businesses.id = api_keys.business_id
WHERE token_hash = $1 AND revoked_at IS NULL;

-- name: TouchAPIKey :exec
UPDATE api_keys SET last_used_at = @now::timestamptz WHERE business_id = @business_id AND id = @id;

-- name: ListAPIKeys :many
-- Lists the keys of a live business and of its twin.
SELECT sqlc.embed(api_keys), businesses.mode
FROM api_keys JOIN businesses ON businesses.id = api_keys.business_id
WHERE businesses.live_id = $1 AND revoked_at IS NULL
ORDER BY api_keys.id DESC;

-- name: RevokeAPIKey :one
UPDATE api_keys SET revoked_at = @now::timestamptz
WHERE api_keys.business_id IN (SELECT b.id FROM businesses b WHERE b.live_id = @live_id)
  AND api_keys.id = @id AND revoked_at IS NULL
RETURNING *;
