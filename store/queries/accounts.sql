-- name: GetOrSetKeyCheck :one
-- Returns the check value of the secret key that this database was first used with. The
-- first call saves it.
INSERT INTO instance (key_check) VALUES ($1)
ON CONFLICT (only_row) DO UPDATE SET key_check = instance.key_check
RETURNING key_check;

-- name: LockInstance :exec
SELECT 1 FROM instance FOR UPDATE;

-- name: AnyUser :one
SELECT EXISTS (SELECT FROM users);

-- name: InsertUser :exec
INSERT INTO users (id, email, email_key, password_hash, created_at) VALUES ($1, $2, $3, $4, $5);

-- name: GetUserByEmail :one
SELECT * FROM users WHERE email_key = $1;

-- name: HasKeyCheck :one
SELECT EXISTS (SELECT FROM instance);

-- name: LockUser :one
SELECT * FROM users WHERE email_key = $1 FOR UPDATE;

-- name: DeleteUserWithoutBusiness :exec
DELETE FROM users WHERE id = $1 AND NOT EXISTS (SELECT FROM memberships WHERE user_id = $1);

-- name: SetPassword :exec
UPDATE users SET password_hash = $2 WHERE id = $1;
