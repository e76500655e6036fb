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

-- name: SetLoginBusiness :one
-- Selects a business for a login. It finds no row unless the login's user belongs to that business.
UPDATE logins SET business_id = b.id
FROM businesses b JOIN memberships m ON m.business_id = b.live_id
WHERE logins.id = $1 AND b.live_id = $2 AND b.mode = $3 AND m.user_id = logins.user_id
RETURNING logins.id;

-- name: DeleteBusinessLogins :exec
DELETE FROM logins WHERE user_id = $1 AND business_id IN (SELECT b.id FROM businesses b WHERE b.live_id = $2);

-- name: DeleteOtherLogins :exec
DELETE FROM logins WHERE user_id = $1 AND id <> $2;
