-- name: InsertPasswordReset :exec
INSERT INTO password_resets (id, email_key, closed, created_at, expires_at) VALUES ($1, $2, $3, $4, $5);

-- name: CountPasswordResets :one
SELECT count(*) FROM password_resets WHERE email_key = $1 AND expires_at > $2;

-- name: GetPasswordReset :one
SELECT sqlc.embed(users), password_resets.expires_at
FROM password_resets JOIN users ON users.email_key = password_resets.email_key
WHERE password_resets.id = $1 AND NOT closed AND password_resets.expires_at > $2;

-- name: ClosePasswordResets :exec
UPDATE password_resets SET closed = true WHERE email_key = $1;

-- name: PrunePasswordResets :exec
DELETE FROM password_resets WHERE expires_at < $1;
