-- name: InsertSignIn :exec
INSERT INTO sign_ins (id, business_id, email_key, customer_id, return_url, created_at, expires_at)
VALUES ($1, $2, $3, $4, $5, $6, $7);

-- name: LockSignInAddress :exec
SELECT pg_advisory_xact_lock(hashtextextended(@business_and_address::text, 0));

-- name: CountSignIns :one
SELECT count(*) FILTER (WHERE created_at > @recent) AS recent, count(*) AS all_day
FROM sign_ins
WHERE business_id IS NOT DISTINCT FROM @business_id AND email_key = @email_key AND email_key <> ''
  AND used_at IS NULL AND created_at > @day_ago;

-- name: GetOpenSignIn :one
SELECT * FROM sign_ins WHERE business_id = @business_id AND id = @id AND used_at IS NULL AND expires_at > @now;

-- name: CountSignInAttempt :one
UPDATE sign_ins SET attempts = attempts + 1
WHERE business_id = @business_id AND id = @id AND used_at IS NULL AND expires_at > @now
RETURNING *;

-- name: UseSignIn :one
UPDATE sign_ins SET used_at = @now::timestamptz
WHERE business_id = @business_id AND id = @id AND customer_id <> '' AND used_at IS NULL
    AND expires_at > @now::timestamptz
RETURNING *;

-- name: DeleteSignInsOf :exec
DELETE FROM sign_ins WHERE business_id = $1 AND customer_id = $2;

-- name: PruneSignIns :exec
DELETE FROM sign_ins WHERE expires_at < @before;

-- name: InsertPortalLogin :exec
INSERT INTO portal_logins (token_hash, business_id, customer_id, return_url, created_at, expires_at)
VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetPortalLogin :one
SELECT sqlc.embed(portal_logins), sqlc.embed(customers) FROM portal_logins, LATERAL (
    SELECT * FROM customers c
    WHERE c.business_id = portal_logins.business_id AND c.id = portal_logins.customer_id OFFSET 0
) customers
WHERE portal_logins.business_id = @business_id AND token_hash = @token_hash AND expires_at > @now;

-- name: DeletePortalLogin :exec
DELETE FROM portal_logins WHERE business_id = $1 AND token_hash = $2;

-- name: DeletePortalLoginsOf :exec
DELETE FROM portal_logins WHERE business_id IS NOT DISTINCT FROM $1 AND customer_id = $2;

-- name: PrunePortalLogins :exec
DELETE FROM portal_logins WHERE expires_at < @before;
