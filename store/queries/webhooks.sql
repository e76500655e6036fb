-- name: SaveEndpoint :exec
INSERT INTO webhook_endpoints (
    id, business_id, url, description, disabled, filter_types, rate_limit, metadata,
    headers, secret, old_secret, old_secret_until, busy_until, created_at, updated_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
ON CONFLICT (business_id, id) DO UPDATE SET
    url = excluded.url, description = excluded.description, disabled = excluded.disabled,
    filter_types = excluded.filter_types, rate_limit = excluded.rate_limit, metadata = excluded.metadata,
    headers = excluded.headers, secret = excluded.secret,
    old_secret = excluded.old_secret, old_secret_until = excluded.old_secret_until, updated_at = excluded.updated_at;

-- name: GetEndpoint :one
SELECT * FROM webhook_endpoints WHERE business_id = $1 AND id = $2;

-- name: LockEndpoint :one
SELECT * FROM webhook_endpoints WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: CountEndpoints :one
SELECT count(*) FROM webhook_endpoints WHERE business_id = $1;

-- name: ListListeningEndpoints :many
SELECT id, filter_types FROM webhook_endpoints WHERE business_id = $1 AND NOT disabled;

-- name: DeleteEndpoint :one
DELETE FROM webhook_endpoints WHERE business_id = $1 AND id = $2 RETURNING id;

-- name: AcquireEndpointLease :execrows
-- Takes the lease on an endpoint, unless another job holds it.
UPDATE webhook_endpoints SET busy_until = @until::timestamptz
WHERE business_id = @business_id AND id = @id AND (busy_until IS NULL OR busy_until <= @now::timestamptz);

-- name: RenewEndpointLease :execrows
-- Renews the lease on an endpoint, if the caller still holds it.
UPDATE webhook_endpoints SET busy_until = @until::timestamptz
WHERE business_id = @business_id AND id = @id AND busy_until = @was_until::timestamptz;

-- name: ReleaseEndpointLease :exec
-- Releases the lease on an endpoint, if the caller still holds it.
UPDATE webhook_endpoints SET busy_until = NULL
WHERE business_id = @business_id AND id = @id AND busy_until = @until::timestamptz;

-- name: InsertMessages :batchexec
INSERT INTO webhook_messages (id, business_id, endpoint_id, type, subject_id, purchase_id, history_id, status, attempts,
    due_at, created_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11);

-- name: GetMessage :one
SELECT * FROM webhook_messages WHERE business_id = $1 AND endpoint_id = $2 AND id = $3;

-- name: ListNextMessages :many
-- Includes those that are not due yet, after those that are.
SELECT * FROM webhook_messages
WHERE business_id IS NOT DISTINCT FROM $1 AND endpoint_id = $2 AND status = 'pending'
ORDER BY due_at, id LIMIT $3;

-- name: SaveMessageResult :exec
-- Changes nothing if the message was replayed during the attempt, or if it was stopped and
-- the attempt failed.
UPDATE webhook_messages SET status = @status, attempts = attempts + 1, due_at = @due_at
WHERE business_id = @business_id AND id = @id AND (status = 'pending' OR @status = 'delivered')
    AND due_at = @was_due_at;

-- name: StopMessages :exec
UPDATE webhook_messages SET status = 'failed' WHERE business_id = $1 AND endpoint_id = $2 AND status = 'pending';

-- name: ReplayMessage :execrows
UPDATE webhook_messages SET status = 'pending', attempts = 0, due_at = $4
WHERE business_id = $1 AND endpoint_id = $2 AND id = $3;

-- name: ReplayFailedMessages :execrows
UPDATE webhook_messages SET status = 'pending', attempts = 0, due_at = $3
WHERE business_id = $1 AND endpoint_id = $2 AND status = 'failed';

-- name: DeleteMessages :exec
DELETE FROM webhook_messages WHERE business_id = $1 AND endpoint_id = $2;

-- name: PruneMessages :execrows
-- Housekeeping, across businesses.
DELETE FROM webhook_messages
WHERE (business_id, id) IN (SELECT m.business_id, m.id FROM webhook_messages m WHERE m.due_at < @before LIMIT 5000);

-- name: CountUndeliveredMessages :many
SELECT e.id AS endpoint_id,
    (SELECT count(*) FROM webhook_messages m
        WHERE m.business_id = e.business_id AND m.endpoint_id = e.id AND m.status = 'failed') AS failed,
    (SELECT count(*) FROM webhook_messages m
     WHERE m.business_id = e.business_id AND m.endpoint_id = e.id AND m.status = 'pending'
         AND m.attempts > 0) AS retrying
FROM webhook_endpoints e WHERE e.business_id = $1;

-- name: InsertAttempt :exec
-- Inserts nothing if the endpoint was deleted during the attempt.
INSERT INTO webhook_attempts (id, business_id, message_id, status_code, response, error, took_millis, at)
SELECT $1, $2, $3, $4, $5, $6, $7, $8 FROM webhook_messages m WHERE m.business_id = $2 AND m.id = $3;

-- name: ListAttempts :many
SELECT * FROM webhook_attempts
WHERE business_id = @business_id AND message_id = ANY(@message_ids::text[]) ORDER BY id DESC;
