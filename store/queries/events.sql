-- name: ReceiveEvent :one
-- A repeat is counted, and returns the id of the first copy.
INSERT INTO events (id, business_id, source_id, provider, external_id, type, payload, sent_at, outcome, cause, received_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
ON CONFLICT (business_id, source_id, external_id) DO UPDATE SET repeats = events.repeats + 1
RETURNING id;

-- name: LockEvent :one
SELECT * FROM events WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: SetEventOutcome :exec
UPDATE events SET outcome = $3, cause = $4, waiting_on = $5 WHERE business_id = $1 AND id = $2;

-- name: ApproveEvent :one
UPDATE events SET approved = true WHERE business_id = $1 AND id = $2 AND outcome = 'waiting' RETURNING source_id;

-- name: ListEventsToWake :many
-- One that is still "received" may be on its way to waiting, so it is woken too.
SELECT id FROM events
WHERE business_id = @business_id AND outcome IN ('received', 'waiting')
  AND (outcome = 'received' OR waiting_on && @keys::text[]) AND id > @after_id
ORDER BY id LIMIT 1000;

-- name: CountWaitingEvents :one
SELECT count(*) FROM events WHERE business_id = $1 AND outcome = 'waiting';

-- name: ListSourceEvents :many
SELECT id, type, outcome, cause, waiting_on, repeats, received_at FROM events
WHERE business_id = $1 AND source_id = $2 ORDER BY id DESC LIMIT 25;
