-- name: GetOrSetKeyCheck :one
-- Returns the check value of the secret key that this database was first used with.
INSERT INTO instance (key_check) VALUES ($1)
ON CONFLICT (only_row) DO UPDATE SET key_check = instance.key_check
RETURNING key_check;

-- name: LockInstance :exec
SELECT 1 FROM instance FOR UPDATE;

-- name: InsertBusiness :exec
INSERT INTO businesses (id, mode, live_id, brand_id, name, created_at) VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetBusiness :one
SELECT * FROM businesses WHERE id = $1;

-- name: GetTwin :one
SELECT * FROM businesses WHERE live_id = $1 AND mode = $2;

-- name: GetFirstBusiness :one
SELECT * FROM businesses WHERE mode = 'live' ORDER BY id LIMIT 1;

-- name: AnyUser :one
SELECT EXISTS (SELECT FROM users);

-- name: InsertUser :exec
INSERT INTO users (id, email, email_key, password_hash, created_at) VALUES ($1, $2, $3, $4, $5);

-- name: GetUserByEmail :one
SELECT * FROM users WHERE email_key = $1;

-- name: InsertMembership :exec
INSERT INTO memberships (user_id, business_id, role) VALUES ($1, $2, $3);

-- name: GetFirstMembership :one
SELECT business_id FROM memberships WHERE user_id = $1 ORDER BY business_id LIMIT 1;

-- name: InsertLogin :exec
INSERT INTO logins (id, user_id, business_id, token_hash, user_agent, address, created_at, seen_at, expires_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9);

-- name: GetLogin :one
SELECT sqlc.embed(logins), sqlc.embed(users), sqlc.embed(businesses), memberships.role
FROM logins
JOIN users ON users.id = logins.user_id
JOIN businesses ON businesses.id = logins.business_id
JOIN memberships ON memberships.user_id = users.id AND memberships.business_id = businesses.live_id
WHERE logins.token_hash = @token_hash AND logins.expires_at > @now;

-- name: TouchLogin :exec
UPDATE logins SET seen_at = @now WHERE id = @id;

-- name: ListLogins :many
SELECT * FROM logins WHERE user_id = @user_id AND expires_at > @now ORDER BY seen_at DESC;

-- name: DeleteLogin :one
DELETE FROM logins WHERE user_id = $1 AND id = $2 RETURNING id;

-- name: PruneLogins :exec
DELETE FROM logins WHERE expires_at < @before;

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

-- name: RenameBusiness :exec
UPDATE businesses SET name = $2 WHERE live_id = $1;

-- name: HasKeyCheck :one
SELECT EXISTS (SELECT FROM instance);
