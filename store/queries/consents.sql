-- name: InsertConsent :exec
INSERT INTO consents (state_hash, browser_hash, business_id, type, grant_id, may_switch, expires_at)
VALUES ($1, $2, $3, $4, $5, $6, $7);

-- name: GetConsent :one
SELECT * FROM consents WHERE state_hash = $1;

-- name: UseConsent :execrows
UPDATE consents SET used = true WHERE state_hash = $1 AND NOT used;

-- name: PruneConsents :exec
DELETE FROM consents WHERE expires_at < $1;
