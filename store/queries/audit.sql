-- name: InsertAuditEntry :exec
INSERT INTO audit_entries (id, business_id, mode, actor_kind, actor_id, actor_name, action, subjects, address,
    request_id, at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11);

-- name: PruneAuditEntries :exec
DELETE FROM audit_entries WHERE at < $1;
