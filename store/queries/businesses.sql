-- name: InsertBusiness :exec
INSERT INTO businesses (id, mode, live_id, brand_id, name, created_at) VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetBusiness :one
SELECT * FROM businesses WHERE id = $1;

-- name: GetTwin :one
SELECT * FROM businesses WHERE live_id = $1 AND mode = $2;

-- name: GetFirstBusiness :one
SELECT * FROM businesses WHERE mode = 'live' ORDER BY id LIMIT 1;

-- name: RenameBusiness :exec
UPDATE businesses SET name = $2 WHERE live_id = $1;

-- name: LockBusiness :exec
SELECT 1 FROM businesses WHERE id = $1 FOR NO KEY UPDATE;

-- name: ListUserBusinesses :many
SELECT sqlc.embed(businesses), memberships.role
FROM memberships JOIN businesses ON businesses.id = memberships.business_id
WHERE memberships.user_id = $1 ORDER BY businesses.id;

-- name: SetGraceDays :exec
UPDATE businesses SET grace_days = $2 WHERE id = $1;
