-- name: ListKeyRotations :many
SELECT grant_id, max(at)::timestamptz AS rotated_at FROM history
WHERE business_id = $1 AND purchase_id = $2 AND step = $3
GROUP BY grant_id;
