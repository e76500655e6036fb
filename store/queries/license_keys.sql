-- name: InsertLicenseKeys :batchexec
INSERT INTO license_keys (
    id, business_id, mode, grant_id, sealed, exact_hash, loose_hash, origin, activations_limit, expires_at, created_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11);

-- name: UpdateLicenseKey :exec
UPDATE license_keys SET activations_limit = $3, expires_at = $4 WHERE business_id = $1 AND id = $2;

-- name: SetKeyExpiries :exec
UPDATE license_keys SET expires_at = sqlc.narg(expires_at)
WHERE business_id IS NOT DISTINCT FROM @business_id AND id = ANY(@ids::text[]);

-- name: GetLicenseKey :one
SELECT * FROM license_keys WHERE business_id = $1 AND id = $2;

-- name: GetLicenseKeys :many
SELECT sqlc.embed(license_keys), (
    SELECT count(*) FROM devices d
    WHERE d.business_id IS NOT DISTINCT FROM license_keys.business_id AND d.key_id = license_keys.id
) AS devices
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM license_keys t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) license_keys;

-- name: InsertDevice :exec
INSERT INTO devices (id, business_id, key_id, name, fingerprint, created_at) VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetDevice :one
SELECT * FROM devices WHERE business_id = $1 AND id = $2;

-- name: GetDeviceByFingerprint :one
SELECT * FROM devices WHERE business_id IS NOT DISTINCT FROM $1 AND key_id = $2 AND fingerprint = $3 AND fingerprint <> '';

-- name: ListNewestDevices :many
-- The newest hundred of each key.
SELECT devices.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest(@key_ids::text[]) AS id) wanted, LATERAL (
    SELECT * FROM devices d
    WHERE d.business_id IS NOT DISTINCT FROM wanted.business_id AND d.key_id = wanted.id ORDER BY d.id DESC LIMIT 100
) devices
ORDER BY devices.id DESC;

-- name: RenameDevice :one
UPDATE devices SET name = $3 WHERE business_id = $1 AND id = $2 RETURNING *;

-- name: DeleteDevice :one
DELETE FROM devices WHERE business_id = $1 AND key_id = $2 AND id = $3 RETURNING *;

-- name: DeleteKeyDevices :many
DELETE FROM devices WHERE business_id IS NOT DISTINCT FROM $1 AND key_id = $2 RETURNING name;

-- name: ReplaceLicenseKeyText :exec
UPDATE license_keys SET sealed = $3, exact_hash = $4, loose_hash = $5 WHERE business_id = $1 AND id = $2;

-- name: ListKeyRotations :many
SELECT grant_id, max(at)::timestamptz AS rotated_at FROM history
WHERE business_id = $1 AND purchase_id = $2 AND step = $3
GROUP BY grant_id;
