-- name: InsertHistory :batchone
INSERT INTO history (
    business_id, customer_id, purchase_id, access_id, grant_id, event_id, step, reason, detail,
    actor_kind, actor_name, snapshot, at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
RETURNING id;

-- name: GetHistoryEntry :one
SELECT * FROM history WHERE business_id = $1 AND purchase_id = $2 AND id = $3;
