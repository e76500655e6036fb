-- name: ClaimRequest :execrows
-- Claims a key that is new or has expired, or whose holder stopped before it changed anything.
INSERT INTO idempotent_requests AS r (key_hash, request_hash, holder, held_until, expires_at)
VALUES (@key_hash, @request_hash, @holder, @held_until, @expires_at)
ON CONFLICT (key_hash) DO UPDATE SET
    request_hash = excluded.request_hash, holder = excluded.holder, held_until = excluded.held_until,
    expires_at = excluded.expires_at, applied = false, status = 0, response = NULL
WHERE r.expires_at <= @now::timestamptz OR (NOT r.applied AND r.held_until <= @now::timestamptz);

-- name: GetRequest :one
SELECT request_hash, held_until, status, response FROM idempotent_requests WHERE key_hash = $1;

-- name: MarkRequestApplied :execrows
UPDATE idempotent_requests SET applied = true WHERE key_hash = $1 AND holder = $2;

-- name: FinishRequest :exec
UPDATE idempotent_requests SET applied = true, status = $3, response = $4 WHERE key_hash = $1 AND holder = $2;

-- name: ReleaseRequest :exec
UPDATE idempotent_requests SET held_until = 'epoch' WHERE key_hash = $1 AND holder = $2;

-- name: DeleteRequest :execrows
DELETE FROM idempotent_requests WHERE key_hash = $1 AND holder = $2 AND NOT applied;

-- name: PruneRequests :exec
DELETE FROM idempotent_requests WHERE expires_at < @before;

-- name: ListStoredResponses :many
-- Reads across businesses, because a row's owner is known only through the hash of its key.
SELECT key_hash, response FROM idempotent_requests
WHERE key_hash > $1 AND response IS NOT NULL ORDER BY key_hash LIMIT 500;

-- name: DeleteStoredResponse :exec
-- The key stays used, so a repeat is refused and not carried out again.
UPDATE idempotent_requests SET status = 0, response = NULL, held_until = 'epoch' WHERE key_hash = $1;
